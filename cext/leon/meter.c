/* Times the tasks and reads the stack's paint. The linker's --wrap puts these functions around the
 * core's, so the core needs no hook and the image that is measured is the one that flies. */

#include "board.h"
#include "navigator.h"

extern const uint32_t board_stack_end[], board_stack_top[];

__typeof__(en_navigator_count) __real_en_navigator_count, __wrap_en_navigator_count;
__typeof__(en_navigator_tick) __real_en_navigator_tick, __wrap_en_navigator_tick;
__typeof__(en_navigator_refine) __real_en_navigator_refine, __wrap_en_navigator_refine;
__typeof__(en_refinement_work) __real_en_refinement_work, __wrap_en_refinement_work;

static uint32_t began, navigating, refining;

en_refusal __wrap_en_navigator_count(en_navigator *navigator, const en_count_message *count,
                                     en_spin *spin)
{
    navigating -= board_ticks();
    const en_refusal refusal = __real_en_navigator_count(navigator, count, spin);
    navigating += board_ticks();
    return refusal;
}

en_refusal __wrap_en_navigator_tick(en_navigator *navigator, en_nanos time)
{
    navigating -= board_ticks();
    const en_refusal refusal = __real_en_navigator_tick(navigator, time);
    navigating += board_ticks();
    return refusal;
}

void __wrap_en_navigator_refine(en_navigator *navigator, en_nanos time)
{
    navigating -= board_ticks();
    __real_en_navigator_refine(navigator, time);
    navigating += board_ticks();
}

bool __wrap_en_refinement_work(en_refinement *refinement, en_problem *problem, en_solution *live,
                               en_nanos elapsed)
{
    refining -= board_ticks();
    const bool finished = __real_en_refinement_work(refinement, problem, live, elapsed);
    refining += board_ticks();
    return finished;
}

void board_meter_start(void)
{
    navigating = refining = 0;
    began = board_ticks();
}

void board_meter_stop(en_meter_message *out)
{
    out->total = board_ticks() - began;
    out->live = navigating - refining;
    out->refinement = refining;
    const uint32_t *deepest = board_stack_end;
    while (*deepest == BOARD_PAINT)
        deepest++;
    out->stack = (int64_t)((uintptr_t)board_stack_top - (uintptr_t)deepest);
}
