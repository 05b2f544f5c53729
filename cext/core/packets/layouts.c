/* Written by `make generate` from flight/. Edit that, not this. */
#include "packets/layouts.h"

const int64_t EN_LIMITS[] = {
    0,
    1,
    2,
    3,
    4,
    6,
    16,
    32,
    62,
    63,
    127,
    256,
    999,
    5120,
    9999,
    30720,
    32767,
    167772,
    1000000,
    2560000,
    6871948,
    25600000,
    42949673,
    68719477,
    100000000,
    650000000,
    1000000000,
    2147483647,
    10000000000,
    34359738368,
    42949672960,
    60000000000,
    68719476736,
    109951162778,
    120000000000,
    214748364800,
    429496729600,
    450359962737,
    600000000000,
    687194767360,
    1099511627776,
    2417851639229,
    3435973836800,
    3600000000000,
    6871947673600,
    10995116277760,
    21474836480000,
    21990232555520,
    42000000000000,
    44000000000000,
    70368744177664,
    87960930222080,
    100000000000000,
    214748364800000,
    281474976710656,
    337769972052787,
    703687441776640,
    720575940379279,
    844424930131968,
    1000000000000000,
    1125899906842624,
    1407374883553280,
    2147483648000000,
    2305843009213694,
    2361183241434823,
    2814749767106560,
    4398046511104000,
    4611686018427388,
    6871947673600000,
    7036874417766400,
    8589934592000000,
    9007199254740992,
    10995116277760000,
    14559939133440000,
    14585708937216000,
    16320875724800000,
    21110623253299200,
    28147497671065600,
    54975581388800000,
    87960930222080000,
    109951162777600000,
    140737488355328000,
    230584300921369395,
    281474976710656000,
    429496729600000000,
    687194767360000000,
    1099511627776000000,
    1152921504606846976,
    2147483648000000000,
    2305843009213693952,
    3022314549036572937,
    4194304000000000000,
    4600000000000000000,
    4611686018427387904,
    9066943647109718810,
    9223372036854775807,
};

const en_field EN_FIELDS[] = {
    {0, 8, 63, 93}, /* radio.cycle */
    {0, 8, 87, 93}, /* radio.turnaround */
    {0, 8, 20, 29}, /* radio.noise_floor */
    {0, 4, 0, 19}, /* radio.orbiter_tsys */
    {0, 8, -17, 17}, /* radio.bias */
    {8, 8, -30, 30}, /* antennas.centres */
    {17, 8, -89, 89}, /* antennas.dipoles */
    {0, 8, -92, 92}, /* forces.time */
    {8, 8, -89, 89}, /* forces.equator */
    {0, 8, 0, 40}, /* forces.meridian */
    {2, 8, -89, 89}, /* forces.sun */
    {2, 8, -64, 64}, /* forces.sun_rate */
    {0, 8, 0, 41}, /* forces.sun_tide */
    {0, 8, 0, 63}, /* forces.sun_parallax */
    {0, 8, 0, 37}, /* forces.pressure */
    {0, 8, 0, 65}, /* forces.drag */
    {0, 1, 1, 3}, /* orbit.relay */
    {5, 8, -68, 68}, /* orbit.position_root */
    {14, 8, -69, 69}, /* orbit.velocity_root */
    {0, 2, -13, 15}, /* orbit.cn0 */
    {0, 8, -92, 92}, /* ephemeris.time */
    {0, 8, 26, 34}, /* ephemeris.step */
    {0, 1, 1, 6}, /* ephemeris.points */
    {47, 8, -84, 84}, /* ephemeris.positions */
    {0, 8, -92, 92}, /* prior.time */
    {2, 8, -88, 88}, /* prior.position */
    {2, 8, -79, 79}, /* prior.velocity */
    {5, 8, -85, 85}, /* prior.position_root */
    {14, 8, -81, 81}, /* prior.velocity_root */
    {5, 8, -68, 68}, /* prior.orbiter_position_root */
    {14, 8, -69, 69}, /* prior.orbiter_velocity_root */
    {0, 1, 0, 3}, /* prior.one_way */
    {0, 8, 0, 76}, /* prior.offset_sigma */
    {0, 8, 0, 57}, /* prior.drift_sigma */
    {0, 8, 0, 47}, /* prior.wander */
    {0, 8, 24, 25}, /* receiver.block */
    {0, 8, 26, 31}, /* receiver.count_time */
    {0, 8, 33, 45}, /* receiver.least_bandwidth */
    {0, 8, 33, 51}, /* receiver.widest_bandwidth */
    {0, 4, 7, 18}, /* receiver.loop_snr */
    {0, 8, 0, 78}, /* receiver.span */
    {0, 1, 0, 9}, /* receiver.false_alarm_bits */
    {0, 8, 0, 90}, /* parameters.vehicle_noise */
    {0, 8, 0, 90}, /* parameters.relay_noise */
    {0, 8, 0, 90}, /* parameters.relay_distant_noise */
    {0, 8, 0, 88}, /* parameters.distant_radius */
    {0, 8, 0, 94}, /* parameters.vehicle_gravity_noise */
    {0, 8, 0, 90}, /* parameters.relay_gravity_noise */
    {0, 8, 58, 65}, /* parameters.gate */
    {0, 8, 58, 83}, /* parameters.prior_gate */
    {0, 8, 55, 71}, /* parameters.ephemeris_gate */
    {0, 8, 0, 50}, /* parameters.impulse_sigma */
    {0, 8, 61, 77}, /* parameters.impulse_gate */
    {0, 8, 0, 70}, /* parameters.altitude_mask */
    {0, 8, 23, 32}, /* parameters.noise_mask */
    {0, 8, 22, 36}, /* parameters.ionosphere_mask */
    {0, 8, 0, 30}, /* parameters.ionosphere_advance */
    {0, 8, 46, 62}, /* parameters.ionosphere_height */
    {0, 8, 0, 54}, /* parameters.ionosphere_night */
    {0, 8, 28, 52}, /* parameters.ionosphere_time */
    {0, 8, 0, 82}, /* parameters.density */
    {0, 8, 73, 75}, /* parameters.density_radius */
    {0, 8, 46, 53}, /* parameters.scale_height */
    {0, 8, 0, 65}, /* parameters.drag_sigma */
    {0, 8, 48, 49}, /* parameters.gm */
    {11, 8, -67, 67}, /* parameters.gravity_cosines */
    {11, 8, -67, 67}, /* parameters.gravity_sines */
    {0, 1, 1, 3}, /* relay.relay */
    {2, 8, -35, 35}, /* relay.antenna */
    {0, 8, 0, 42}, /* relay.antenna_sigma */
    {0, 8, 0, 18}, /* relay.delay */
    {0, 8, 0, 65}, /* relay.drag */
    {0, 8, 0, 65}, /* relay.drag_sigma */
    {0, 8, 26, 52}, /* relay.drag_time */
    {0, 8, 0, 44}, /* clock.offset_sigma */
    {0, 8, 0, 39}, /* clock.rate_sigma */
    {0, 8, -92, 92}, /* attitude.time */
    {8, 8, -89, 89}, /* attitude.axes */
    {0, 8, -86, 86}, /* attitude.spin */
    {0, 8, -60, 60}, /* attitude.spin_rate */
    {0, 8, -92, 92}, /* count.time */
    {0, 2, -16, 16}, /* count.arc */
    {0, 8, -91, 91}, /* count.phase */
    {0, 2, -13, 15}, /* count.cn0 */
    {0, 4, 11, 21}, /* count.tsys */
    {0, 1, 0, 2}, /* count.antenna */
    {0, 1, 0, 2}, /* count.previous_antenna */
    {0, 8, 0, 59}, /* count.since_switch */
    {0, 8, -92, 92}, /* tick.time */
    {0, 8, -92, 92}, /* predict.time */
    {0, 8, 0, 88}, /* predict.radius */
    {0, 8, -92, 92}, /* dumps.time */
    {0, 8, -91, 91}, /* dumps.phase */
    {0, 8, -80, 80}, /* dumps.frequency */
    {0, 8, -72, 72}, /* dumps.rate */
    {0, 4, 11, 21}, /* dumps.tsys */
    {0, 1, 0, 2}, /* dumps.antenna */
    {0, 1, 0, 2}, /* dumps.previous_antenna */
    {0, 8, 0, 59}, /* dumps.since_switch */
    {255, 2, -16, 16}, /* dumps.dumps */
    {0, 8, -92, 92}, /* recall.time */
    {0, 8, -92, 92}, /* target.time */
    {0, 8, -92, 92}, /* target.arrival */
    {2, 8, -88, 88}, /* target.position */
    {0, 8, 0, 66}, /* target.limit */
    {0, 8, -92, 92}, /* manoeuvre.time */
    {2, 8, -66, 66}, /* manoeuvre.delta_v */
    {0, 8, 0, 89}, /* manoeuvre.proportional */
    {0, 8, 0, 56}, /* manoeuvre.fixed */
    {0, 2, 0, 12}, /* save.part */
    {0, 1, -10, 10}, /* restore.version */
    {0, 2, 0, 12}, /* restore.part */
    {0, 2, 5, 12}, /* restore.parts */
    {0, 4, -27, 27}, /* restore.crc */
    {59, 8, -95, 95}, /* restore.words */
    {0, 1, 0, 4}, /* upset.region */
    {0, 2, 0, 14}, /* upset.word */
    {0, 1, 0, 8}, /* upset.bit */
    {0, 8, -92, 92}, /* event.time */
    {0, 1, 0, 3}, /* event.body */
    {2, 8, -66, 66}, /* event.delta_v */
    {0, 8, 0, 56}, /* event.sigma */
    {0, 1, 1, 3}, /* survey.relay */
    {0, 8, -92, 92}, /* listen.time */
    {0, 1, 0, 3}, /* listen.relay */
    {0, 8, 0, 43}, /* listen.span */
    {0, 8, 0, 38}, /* listen.hail */
    {0, 8, 74, 88}, /* listen.radius */
    {0, 2, -13, 15}, /* listen.least_cn0 */
    {0, 1, -10, 10}, /* status.version */
    {0, 1, -10, 10}, /* status.refusal */
    {0, 4, -27, 27}, /* status.refused */
    {0, 4, -27, 27}, /* status.repairs */
    {0, 8, -92, 92}, /* estimate.time */
    {2, 8, -95, 95}, /* estimate.position */
    {2, 8, -95, 95}, /* estimate.velocity */
    {5, 8, -95, 95}, /* estimate.position_root */
    {14, 8, -95, 95}, /* estimate.velocity_root */
    {0, 1, -10, 10}, /* estimate.doubts */
    {0, 4, -27, 27}, /* estimate.used */
    {0, 4, -27, 27}, /* estimate.rejected */
    {2, 8, -95, 95}, /* estimate.orbiter_position */
    {2, 8, -95, 95}, /* estimate.orbiter_velocity */
    {0, 1, -10, 10}, /* estimate.verdict */
    {0, 8, -95, 95}, /* estimate.innovation */
    {0, 8, -95, 95}, /* estimate.innovation_sigma */
    {0, 8, -95, 95}, /* estimate.noise_scale */
    {0, 4, -27, 27}, /* estimate.passes */
    {0, 8, -92, 92}, /* prediction.time */
    {2, 8, -95, 95}, /* prediction.position */
    {2, 8, -95, 95}, /* prediction.velocity */
    {5, 8, -95, 95}, /* prediction.position_root */
    {14, 8, -95, 95}, /* prediction.velocity_root */
    {0, 1, -10, 10}, /* prediction.doubts */
    {0, 4, -27, 27}, /* prediction.used */
    {0, 4, -27, 27}, /* prediction.rejected */
    {1, 8, -95, 95}, /* prediction.b_plane */
    {0, 8, -95, 95}, /* prediction.path_angle */
    {0, 8, -92, 92}, /* steer.time */
    {0, 8, -80, 80}, /* steer.frequency */
    {0, 8, -72, 72}, /* steer.rate */
    {0, 1, -10, 10}, /* steer.state */
    {0, 2, -16, 16}, /* steer.cn0 */
    {0, 8, -95, 95}, /* steer.bandwidth */
    {0, 8, -95, 95}, /* steer.epoch */
    {0, 2, -16, 16}, /* steer.arc */
    {0, 8, -95, 95}, /* steer.phase */
    {0, 8, -92, 92}, /* burn.time */
    {0, 1, -10, 10}, /* burn.verdict */
    {2, 8, -95, 95}, /* burn.delta_v */
    {2, 8, -95, 95}, /* burn.miss */
    {0, 1, -10, 10}, /* checkpoint.version */
    {0, 2, 0, 12}, /* checkpoint.part */
    {0, 2, 5, 12}, /* checkpoint.parts */
    {0, 4, -27, 27}, /* checkpoint.crc */
    {59, 8, -95, 95}, /* checkpoint.words */
    {0, 8, -92, 92}, /* findings.time */
    {0, 1, -10, 10}, /* findings.impulses */
    {7, 8, -95, 95}, /* findings.starts */
    {7, 8, -95, 95}, /* findings.ends */
    {7, 1, -10, 10}, /* findings.bodies */
    {7, 8, -95, 95}, /* findings.sigmas */
    {0, 4, -27, 27}, /* findings.masked */
    {0, 8, -95, 95}, /* findings.inflation */
    {0, 8, -95, 95}, /* findings.prior_distance */
    {2, 8, -95, 95}, /* findings.antenna */
    {0, 8, -95, 95}, /* findings.clock_offset */
    {0, 8, -95, 95}, /* findings.clock_rate */
    {0, 8, -92, 92}, /* choice.time */
    {0, 1, -10, 10}, /* choice.relay */
    {0, 1, -10, 10}, /* choice.silent */
    {0, 1, -10, 10}, /* choice.dropped */
    {2, 8, -95, 95}, /* choice.sigmas */
    {0, 8, -95, 95}, /* meter.total */
    {0, 8, -95, 95}, /* meter.live */
    {0, 8, -95, 95}, /* meter.refinement */
    {0, 4, -27, 27}, /* meter.stack */
    {0, 2, -16, 16}, /* fault.trap */
    {0, 8, -95, 95}, /* fault.address */
};

const en_layout EN_LAYOUTS[] = {
    {0x10, 36, 0, 5}, /* radio */
    {0x11, 216, 5, 2}, /* antennas */
    {0x12, 168, 7, 9}, /* forces */
    {0x1a, 171, 16, 4}, /* orbit */
    {0x13, 401, 20, 4}, /* ephemeris */
    {0x14, 417, 24, 11}, /* prior */
    {0x15, 45, 35, 7}, /* receiver */
    {0x16, 376, 42, 25}, /* parameters */
    {0x17, 65, 67, 7}, /* relay */
    {0x18, 16, 74, 2}, /* clock */
    {0x20, 96, 76, 4}, /* attitude */
    {0x21, 34, 80, 8}, /* count */
    {0x22, 8, 88, 1}, /* tick */
    {0x23, 16, 89, 2}, /* predict */
    {0x24, 558, 91, 9}, /* dumps */
    {0x25, 8, 100, 1}, /* recall */
    {0x26, 48, 101, 4}, /* target */
    {0x27, 48, 105, 4}, /* manoeuvre */
    {0x28, 2, 109, 1}, /* save */
    {0x29, 489, 110, 5}, /* restore */
    {0x2a, 4, 115, 3}, /* upset */
    {0x2b, 41, 118, 4}, /* event */
    {0x2c, 1, 122, 1}, /* survey */
    {0x2d, 35, 123, 6}, /* listen */
    {0x40, 10, 129, 4}, /* status */
    {0x41, 310, 133, 15}, /* estimate */
    {0x42, 257, 148, 10}, /* prediction */
    {0x43, 53, 158, 9}, /* steer */
    {0x44, 57, 167, 4}, /* burn */
    {0x45, 489, 171, 5}, /* checkpoint */
    {0x46, 269, 176, 12}, /* findings */
    {0x47, 35, 188, 5}, /* choice */
    {0x50, 28, 193, 4}, /* meter */
    {0x51, 10, 197, 2}, /* fault */
};
