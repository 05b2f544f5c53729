/* Written by `make generate` from flight/. Edit that, not this. */
#include "packets/layouts.h"

const int64_t EN_LIMITS[][2] = {
    {-9223372036854775807, 9223372036854775807},
    {-4600000000000000000, 4600000000000000000},
    {-4194304000000000000, 4194304000000000000},
    {-2305843009213693952, 2305843009213693952},
    {-2147483648000000000, 2147483648000000000},
    {-1099511627776000000, 1099511627776000000},
    {-687194767360000000, 687194767360000000},
    {-429496729600000000, 429496729600000000},
    {-140737488355328000, 140737488355328000},
    {-109951162777600000, 109951162777600000},
    {-87960930222080000, 87960930222080000},
    {-10995116277760000, 10995116277760000},
    {-7036874417766400, 7036874417766400},
    {-6871947673600000, 6871947673600000},
    {-4398046511104000, 4398046511104000},
    {-2361183241434823, 2361183241434823},
    {-1125899906842624, 1125899906842624},
    {-42949672960, 42949672960},
    {-2147483647, 2147483647},
    {-167772, 167772},
    {-32767, 32767},
    {-5120, 30720},
    {-127, 127},
    {0, 1},
    {0, 2},
    {0, 4},
    {0, 62},
    {0, 63},
    {0, 999},
    {0, 9999},
    {0, 2560000},
    {0, 450359962737},
    {0, 1099511627776},
    {0, 2417851639229},
    {0, 21990232555520},
    {0, 703687441776640},
    {0, 720575940379279},
    {0, 1000000000000000},
    {0, 2305843009213694},
    {0, 2814749767106560},
    {0, 4398046511104000},
    {0, 21110623253299200},
    {0, 54975581388800000},
    {0, 2147483648000000000},
    {0, 2305843009213693952},
    {1, 16},
    {6, 999},
    {32, 1000000},
    {256, 25600000},
    {6871948, 34359738368},
    {100000000, 650000000},
    {1000000000, 60000000000},
    {1000000000, 120000000000},
    {109951162778, 10995116277760},
    {109951162778, 87960930222080},
    {2305843009213694, 4611686018427387904},
    {1152921504606846976, 4611686018427387904},
};

const en_field EN_FIELDS[] = {
    {1, 8, 55}, /* radio.cycle */
    {1, 8, 56}, /* radio.turnaround */
    {1, 8, 49}, /* radio.noise_floor */
    {1, 4, 30}, /* radio.orbiter_tsys */
    {1, 8, 19}, /* radio.bias */
    {9, 8, 17}, /* antennas.centres */
    {18, 8, 3}, /* antennas.dipoles */
    {1, 8, 1}, /* forces.time */
    {9, 8, 3}, /* forces.equator */
    {1, 8, 32}, /* forces.meridian */
    {3, 8, 3}, /* forces.sun */
    {3, 8, 15}, /* forces.sun_rate */
    {1, 8, 33}, /* forces.sun_tide */
    {1, 8, 38}, /* forces.sun_parallax */
    {1, 8, 31}, /* forces.pressure */
    {1, 8, 39}, /* forces.drag */
    {1, 8, 1}, /* ephemeris.time */
    {1, 8, 52}, /* ephemeris.step */
    {1, 1, 45}, /* ephemeris.points */
    {48, 8, 7}, /* ephemeris.positions */
    {1, 8, 1}, /* prior.time */
    {3, 8, 4}, /* prior.position */
    {3, 8, 10}, /* prior.velocity */
    {6, 8, 6}, /* prior.position_root */
    {15, 8, 8}, /* prior.velocity_root */
    {6, 8, 13}, /* prior.orbiter_position_root */
    {15, 8, 12}, /* prior.orbiter_velocity_root */
    {1, 1, 23}, /* prior.one_way */
    {1, 8, 41}, /* prior.offset_sigma */
    {1, 8, 36}, /* prior.drift_sigma */
    {1, 8, 34}, /* prior.wander */
    {1, 8, 50}, /* receiver.block */
    {1, 8, 51}, /* receiver.count_time */
    {1, 8, 53}, /* receiver.least_bandwidth */
    {1, 8, 54}, /* receiver.widest_bandwidth */
    {1, 4, 47}, /* receiver.loop_snr */
    {1, 8, 42}, /* receiver.span */
    {1, 1, 27}, /* receiver.false_alarm_bits */
    {1, 8, 1}, /* attitude.time */
    {9, 8, 3}, /* attitude.axes */
    {1, 8, 5}, /* attitude.spin */
    {1, 8, 16}, /* attitude.spin_rate */
    {1, 8, 1}, /* count.time */
    {1, 2, 20}, /* count.arc */
    {1, 8, 2}, /* count.phase */
    {1, 2, 21}, /* count.cn0 */
    {1, 4, 48}, /* count.tsys */
    {1, 1, 24}, /* count.antenna */
    {1, 1, 24}, /* count.previous_antenna */
    {1, 8, 37}, /* count.since_switch */
    {1, 8, 1}, /* tick.time */
    {1, 8, 1}, /* predict.time */
    {1, 8, 43}, /* predict.radius */
    {1, 8, 1}, /* dumps.time */
    {1, 8, 2}, /* dumps.phase */
    {1, 8, 9}, /* dumps.frequency */
    {1, 8, 11}, /* dumps.rate */
    {1, 4, 48}, /* dumps.tsys */
    {1, 1, 24}, /* dumps.antenna */
    {1, 1, 24}, /* dumps.previous_antenna */
    {1, 8, 37}, /* dumps.since_switch */
    {256, 2, 20}, /* dumps.dumps */
    {1, 8, 1}, /* recall.time */
    {1, 8, 1}, /* target.time */
    {1, 8, 1}, /* target.arrival */
    {3, 8, 4}, /* target.position */
    {1, 8, 40}, /* target.limit */
    {1, 8, 1}, /* manoeuvre.time */
    {3, 8, 14}, /* manoeuvre.delta_v */
    {1, 8, 44}, /* manoeuvre.proportional */
    {1, 8, 35}, /* manoeuvre.fixed */
    {1, 2, 28}, /* save.part */
    {1, 1, 22}, /* restore.version */
    {1, 2, 28}, /* restore.part */
    {1, 2, 46}, /* restore.parts */
    {1, 4, 18}, /* restore.crc */
    {60, 8, 0}, /* restore.words */
    {1, 1, 25}, /* upset.region */
    {1, 2, 29}, /* upset.word */
    {1, 1, 26}, /* upset.bit */
    {1, 1, 22}, /* status.version */
    {1, 1, 22}, /* status.refusal */
    {1, 4, 18}, /* status.refused */
    {1, 4, 18}, /* status.repairs */
    {1, 8, 1}, /* estimate.time */
    {3, 8, 0}, /* estimate.position */
    {3, 8, 0}, /* estimate.velocity */
    {6, 8, 0}, /* estimate.position_root */
    {15, 8, 0}, /* estimate.velocity_root */
    {1, 1, 22}, /* estimate.doubts */
    {1, 4, 18}, /* estimate.used */
    {1, 4, 18}, /* estimate.rejected */
    {3, 8, 0}, /* estimate.orbiter_position */
    {3, 8, 0}, /* estimate.orbiter_velocity */
    {1, 1, 22}, /* estimate.verdict */
    {1, 8, 0}, /* estimate.innovation */
    {1, 8, 0}, /* estimate.innovation_sigma */
    {1, 8, 0}, /* estimate.noise_scale */
    {1, 4, 18}, /* estimate.passes */
    {1, 8, 1}, /* prediction.time */
    {3, 8, 0}, /* prediction.position */
    {3, 8, 0}, /* prediction.velocity */
    {6, 8, 0}, /* prediction.position_root */
    {15, 8, 0}, /* prediction.velocity_root */
    {1, 1, 22}, /* prediction.doubts */
    {1, 4, 18}, /* prediction.used */
    {1, 4, 18}, /* prediction.rejected */
    {2, 8, 0}, /* prediction.b_plane */
    {1, 8, 0}, /* prediction.path_angle */
    {1, 8, 1}, /* steer.time */
    {1, 8, 9}, /* steer.frequency */
    {1, 8, 11}, /* steer.rate */
    {1, 1, 22}, /* steer.state */
    {1, 2, 20}, /* steer.cn0 */
    {1, 8, 0}, /* steer.bandwidth */
    {1, 8, 0}, /* steer.epoch */
    {1, 2, 20}, /* steer.arc */
    {1, 8, 0}, /* steer.phase */
    {1, 8, 1}, /* burn.time */
    {1, 1, 22}, /* burn.verdict */
    {3, 8, 0}, /* burn.delta_v */
    {3, 8, 0}, /* burn.miss */
    {1, 1, 22}, /* checkpoint.version */
    {1, 2, 28}, /* checkpoint.part */
    {1, 2, 46}, /* checkpoint.parts */
    {1, 4, 18}, /* checkpoint.crc */
    {60, 8, 0}, /* checkpoint.words */
    {1, 8, 0}, /* meter.total */
    {1, 8, 0}, /* meter.live */
    {1, 8, 0}, /* meter.refinement */
    {1, 4, 18}, /* meter.stack */
    {1, 2, 20}, /* fault.trap */
    {1, 8, 0}, /* fault.address */
};

const en_layout EN_LAYOUTS[] = {
    {0x10, 36, 0, 5}, /* radio */
    {0x11, 216, 5, 2}, /* antennas */
    {0x12, 168, 7, 9}, /* forces */
    {0x13, 401, 16, 4}, /* ephemeris */
    {0x14, 417, 20, 11}, /* prior */
    {0x15, 45, 31, 7}, /* receiver */
    {0x20, 96, 38, 4}, /* attitude */
    {0x21, 34, 42, 8}, /* count */
    {0x22, 8, 50, 1}, /* tick */
    {0x23, 16, 51, 2}, /* predict */
    {0x24, 558, 53, 9}, /* dumps */
    {0x25, 8, 62, 1}, /* recall */
    {0x26, 48, 63, 4}, /* target */
    {0x27, 48, 67, 4}, /* manoeuvre */
    {0x28, 2, 71, 1}, /* save */
    {0x29, 489, 72, 5}, /* restore */
    {0x2a, 4, 77, 3}, /* upset */
    {0x40, 10, 80, 4}, /* status */
    {0x41, 310, 84, 15}, /* estimate */
    {0x42, 257, 99, 10}, /* prediction */
    {0x43, 53, 109, 9}, /* steer */
    {0x44, 57, 118, 4}, /* burn */
    {0x45, 489, 122, 5}, /* checkpoint */
    {0x50, 28, 127, 4}, /* meter */
    {0x51, 10, 131, 2}, /* fault */
};
