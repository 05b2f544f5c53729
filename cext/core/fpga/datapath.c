#include "fpga/datapath.h"

#include "arithmetic/shortcuts.h"
#include "fpga/snr_estimator.h"

void en_datapath_init(en_datapath *path, const en_registers *registers)
{
    en_registers_limit(&path->registers, registers);
    path->samples = 0;
    en_front_end_init(&path->front_end);
    en_agc_init(&path->agc, &path->registers);
    en_nco_init(&path->nco);
    en_arm_taps(path->taps, path->registers.arm_gain);
    en_arm_filter_init(&path->arms[0]);
    en_arm_filter_init(&path->arms[1]);
    en_loop_filter_init(&path->loop);
    en_dwell_init(&path->dwell);
    en_dump_init(&path->dump);
    en_sweep_init(&path->sweep, &path->registers, &path->loop);
}

static size_t datapath_room(const en_datapath *path)
{
    return (size_t)en_min(EN_TICK_SAMPLES - (path->samples & (EN_TICK_SAMPLES - 1)),
                          path->registers.dump_samples - path->dump.filled);
}

/* Gives the sum of the mixed samples, and puts the arms' outputs in place of the run. */
static EN_HOT void datapath_track(en_datapath *path, int64_t total[2], en_run *run, bool closed,
                                  bool costas)
{
    /* On copies, which the compiler need not write back after each sample. */
    en_nco nco = path->nco;
    en_arm_filter arm_i = path->arms[0], arm_q = path->arms[1];
    en_loop_filter loop = path->loop;
    total[0] = total[1] = 0;
    for (int k = 0; k < run->size; k++) {
        int64_t mixed[2];
        en_mix(mixed, run->i[k], run->q[k], en_nco_step(&nco, loop.correction));
        total[0] += mixed[0];
        total[1] += mixed[1];
        const int16_t i = run->i[k] = en_arm_filter_step(&arm_i, path->taps, mixed[0]);
        const int16_t q = run->q[k] = en_arm_filter_step(&arm_q, path->taps, mixed[1]);
        if (closed)
            en_loop_filter_step(&loop, en_phase_error(i, q, costas));
    }
    path->nco = nco;
    path->arms[0] = arm_i;
    path->arms[1] = arm_q;
    path->loop = loop;
}

static void datapath_tick(en_datapath *path)
{
    const en_registers *registers = &path->registers;
    en_nco_tick(&path->nco);
    if (registers->agc_bits)
        en_agc_tick(&path->agc, registers, path->front_end.clipped);
    if (registers->proportional) {
        en_loop_filter_tick(&path->loop, registers);
        if (++path->dwell.ticks == 1 << (registers->dwell_bits - EN_TICK_BITS)) {
            en_mean means[EN_DWELL_MEANS];
            en_dwell_finish(&path->dwell, means, (int)registers->dwell_bits);
            en_sweep_detect(&path->sweep, registers, &path->loop, means);
        }
    }
}

/* From 1 sample to as many as there is room for. Returns whether they finish a dump. */
static bool datapath_run(en_datapath *path, int16_t dump[3], en_run *run)
{
    const en_registers *registers = &path->registers;
    const bool squared = registers->mode == EN_MODE_SUPPRESSED;
    int64_t mixed[2];
    /* Each kind of loop gets its own code, with no test in it. */
    if (registers->proportional == 0)
        datapath_track(path, mixed, run, false, false);
    else if (squared)
        datapath_track(path, mixed, run, true, true);
    else
        datapath_track(path, mixed, run, true, false);
    en_dump_add(&path->dump, mixed, run, squared);
    if (registers->agc_bits)
        en_agc_add(&path->agc, run);
    if (registers->proportional)
        en_dwell_add(&path->dwell, run);
    path->samples += run->size;
    if ((path->samples & (EN_TICK_SAMPLES - 1)) == 0)
        datapath_tick(path);
    if (path->dump.filled < registers->dump_samples)
        return false;
    en_dump_finish(&path->dump, dump, squared);
    return true;
}

size_t en_datapath_feed_baseband(en_datapath *path, int16_t *dumps, const int16_t *samples,
                                 size_t count)
{
    size_t made = 0;
    for (size_t done = 0; done < count;) {
        const size_t wanted = datapath_room(path),
                     size = wanted < count - done ? wanted : count - done;
        en_run run;
        en_front_end_scale(&path->front_end, &run, samples + 2 * done, (int)size, path->agc.gain);
        made += datapath_run(path, dumps + 3 * made, &run);
        done += size;
    }
    return made;
}

size_t en_datapath_feed_if(en_datapath *path, int16_t *dumps, const int16_t *samples, size_t count)
{
    size_t made = 0;
    for (size_t done = 0; done < count;) {
        const size_t wanted = datapath_room(path) * (size_t)path->registers.decimation -
                              (size_t)path->front_end.filled;
        const size_t size = wanted < count - done ? wanted : count - done;
        en_run run;
        en_front_end_decimate(&path->front_end, &run, samples + done, (int)size, path->agc.gain,
                              &path->registers);
        if (run.size)
            made += datapath_run(path, dumps + 3 * made, &run);
        done += size;
    }
    return made;
}

en_level en_datapath_snr(const en_datapath *path)
{
    const bool costas = path->registers.mode == EN_MODE_SUPPRESSED;
    return en_level_of(en_arm_snr(path->sweep.means, costas), EN_Q_SHARE);
}

en_level en_datapath_cn0(const en_datapath *path)
{
    return en_datapath_snr(path) + path->registers.density;
}
