/* The blocks joined. Samples go through in runs that stop at each tick and at each dump's end, and
 * every decision falls on one of those, so the way the input is cut changes nothing.
 *
 * Any registers and any samples are safe. The blocks' own functions rely on the ranges kept here.
 */
#ifndef EN_DATAPATH_H
#define EN_DATAPATH_H

#include "fpga/agc.h"
#include "fpga/arm_filter.h"
#include "fpga/dump.h"
#include "fpga/dwell.h"
#include "fpga/front_end.h"
#include "fpga/nco.h"
#include "fpga/sweep.h"

typedef struct {
    en_registers registers;
    int64_t samples; /* after the CIC */
    en_front_end front_end;
    en_agc agc;
    en_nco nco; /* steer it between feeds */
    int64_t taps[3];
    en_arm_filter arms[2];
    en_loop_filter loop;
    en_dwell dwell;
    en_dump dump;
    en_sweep sweep;
} en_datapath;

void en_datapath_init(en_datapath *path, const en_registers *registers);
/* Each returns how many dumps it wrote, of three words each. They need room for one more than the
 * samples after the CIC over dump_samples. A baseband sample is a pair of I and Q. */
size_t en_datapath_feed_baseband(en_datapath *path, int16_t *dumps, const int16_t *samples,
                                 size_t count);
size_t en_datapath_feed_if(en_datapath *path, int16_t *dumps, const int16_t *samples, size_t count);
/* In the I arm. It means nothing out of lock. */
en_level en_datapath_snr(const en_datapath *path);
/* Of the total power. */
en_level en_datapath_cn0(const en_datapath *path);

#endif
