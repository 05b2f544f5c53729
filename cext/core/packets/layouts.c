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
    {-4611686018427388, 4611686018427388},
    {-4398046511104000, 4398046511104000},
    {-2361183241434823, 2361183241434823},
    {-1125899906842624, 1125899906842624},
    {-214748364800, 214748364800},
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
    {0, 1000000},
    {0, 2560000},
    {0, 42949672960},
    {0, 450359962737},
    {0, 687194767360},
    {0, 1099511627776},
    {0, 2417851639229},
    {0, 3435973836800},
    {0, 6871947673600},
    {0, 21990232555520},
    {0, 70368744177664},
    {0, 281474976710656},
    {0, 703687441776640},
    {0, 720575940379279},
    {0, 1000000000000000},
    {0, 2305843009213694},
    {0, 2814749767106560},
    {0, 4398046511104000},
    {0, 8589934592000000},
    {0, 21110623253299200},
    {0, 54975581388800000},
    {0, 230584300921369395},
    {0, 2147483648000000000},
    {0, 2305843009213693952},
    {0, 3022314549036572937},
    {0, 9066943647109718810},
    {1, 1},
    {1, 16},
    {6, 999},
    {32, 1000000},
    {256, 25600000},
    {6871948, 34359738368},
    {42949673, 429496729600},
    {68719477, 68719476736},
    {100000000, 650000000},
    {1000000000, 60000000000},
    {1000000000, 120000000000},
    {1000000000, 100000000000000},
    {10000000000, 100000000000000},
    {109951162778, 10995116277760},
    {109951162778, 87960930222080},
    {21474836480000, 214748364800000},
    {21474836480000, 2147483648000000},
    {42000000000000, 44000000000000},
    {337769972052787, 9007199254740992},
    {844424930131968, 2814749767106560},
    {844424930131968, 281474976710656000},
    {1407374883553280, 28147497671065600},
    {2305843009213694, 4611686018427387904},
    {14559939133440000, 16320875724800000},
    {1152921504606846976, 4611686018427387904},
};

const en_field EN_FIELDS[] = {
    {1, 8, 80}, /* radio.cycle */
    {1, 8, 82}, /* radio.turnaround */
    {1, 8, 63}, /* radio.noise_floor */
    {1, 4, 33}, /* radio.orbiter_tsys */
    {1, 8, 21}, /* radio.bias */
    {9, 8, 19}, /* antennas.centres */
    {18, 8, 3}, /* antennas.dipoles */
    {1, 8, 1}, /* forces.time */
    {9, 8, 3}, /* forces.equator */
    {1, 8, 37}, /* forces.meridian */
    {3, 8, 3}, /* forces.sun */
    {3, 8, 16}, /* forces.sun_rate */
    {1, 8, 38}, /* forces.sun_tide */
    {1, 8, 47}, /* forces.sun_parallax */
    {1, 8, 35}, /* forces.pressure */
    {1, 8, 48}, /* forces.drag */
    {1, 8, 1}, /* ephemeris.time */
    {1, 8, 68}, /* ephemeris.step */
    {1, 1, 59}, /* ephemeris.points */
    {48, 8, 7}, /* ephemeris.positions */
    {1, 8, 1}, /* prior.time */
    {3, 8, 4}, /* prior.position */
    {3, 8, 10}, /* prior.velocity */
    {6, 8, 6}, /* prior.position_root */
    {15, 8, 8}, /* prior.velocity_root */
    {6, 8, 13}, /* prior.orbiter_position_root */
    {15, 8, 12}, /* prior.orbiter_velocity_root */
    {1, 1, 25}, /* prior.one_way */
    {1, 8, 51}, /* prior.offset_sigma */
    {1, 8, 45}, /* prior.drift_sigma */
    {1, 8, 41}, /* prior.wander */
    {1, 8, 66}, /* receiver.block */
    {1, 8, 67}, /* receiver.count_time */
    {1, 8, 71}, /* receiver.least_bandwidth */
    {1, 8, 72}, /* receiver.widest_bandwidth */
    {1, 4, 61}, /* receiver.loop_snr */
    {1, 8, 52}, /* receiver.span */
    {1, 1, 29}, /* receiver.false_alarm_bits */
    {1, 8, 56}, /* parameters.vehicle_noise */
    {1, 8, 56}, /* parameters.relay_noise */
    {1, 8, 56}, /* parameters.relay_distant_noise */
    {1, 8, 54}, /* parameters.distant_radius */
    {1, 8, 57}, /* parameters.vehicle_gravity_noise */
    {1, 8, 56}, /* parameters.relay_gravity_noise */
    {1, 8, 77}, /* parameters.gate */
    {1, 8, 78}, /* parameters.prior_gate */
    {1, 8, 76}, /* parameters.ephemeris_gate */
    {1, 8, 42}, /* parameters.impulse_sigma */
    {1, 8, 79}, /* parameters.impulse_gate */
    {1, 8, 50}, /* parameters.altitude_mask */
    {1, 8, 65}, /* parameters.noise_mask */
    {1, 8, 64}, /* parameters.ionosphere_mask */
    {1, 8, 34}, /* parameters.ionosphere_advance */
    {1, 8, 74}, /* parameters.ionosphere_height */
    {1, 8, 43}, /* parameters.ionosphere_night */
    {1, 8, 70}, /* parameters.ionosphere_time */
    {1, 8, 53}, /* parameters.density */
    {1, 8, 81}, /* parameters.density_radius */
    {1, 8, 73}, /* parameters.scale_height */
    {1, 8, 48}, /* parameters.drag_sigma */
    {1, 8, 75}, /* parameters.gm */
    {12, 8, 14}, /* parameters.gravity_cosines */
    {12, 8, 14}, /* parameters.gravity_sines */
    {1, 1, 58}, /* relay.relay */
    {3, 8, 18}, /* relay.antenna */
    {1, 8, 39}, /* relay.antenna_sigma */
    {1, 8, 32}, /* relay.delay */
    {1, 8, 48}, /* relay.drag */
    {1, 8, 48}, /* relay.drag_sigma */
    {1, 8, 69}, /* relay.drag_time */
    {1, 8, 40}, /* clock.offset_sigma */
    {1, 8, 36}, /* clock.rate_sigma */
    {1, 8, 1}, /* attitude.time */
    {9, 8, 3}, /* attitude.axes */
    {1, 8, 5}, /* attitude.spin */
    {1, 8, 17}, /* attitude.spin_rate */
    {1, 8, 1}, /* count.time */
    {1, 2, 22}, /* count.arc */
    {1, 8, 2}, /* count.phase */
    {1, 2, 23}, /* count.cn0 */
    {1, 4, 62}, /* count.tsys */
    {1, 1, 26}, /* count.antenna */
    {1, 1, 26}, /* count.previous_antenna */
    {1, 8, 46}, /* count.since_switch */
    {1, 8, 1}, /* tick.time */
    {1, 8, 1}, /* predict.time */
    {1, 8, 54}, /* predict.radius */
    {1, 8, 1}, /* dumps.time */
    {1, 8, 2}, /* dumps.phase */
    {1, 8, 9}, /* dumps.frequency */
    {1, 8, 11}, /* dumps.rate */
    {1, 4, 62}, /* dumps.tsys */
    {1, 1, 26}, /* dumps.antenna */
    {1, 1, 26}, /* dumps.previous_antenna */
    {1, 8, 46}, /* dumps.since_switch */
    {256, 2, 22}, /* dumps.dumps */
    {1, 8, 1}, /* recall.time */
    {1, 8, 1}, /* target.time */
    {1, 8, 1}, /* target.arrival */
    {3, 8, 4}, /* target.position */
    {1, 8, 49}, /* target.limit */
    {1, 8, 1}, /* manoeuvre.time */
    {3, 8, 15}, /* manoeuvre.delta_v */
    {1, 8, 55}, /* manoeuvre.proportional */
    {1, 8, 44}, /* manoeuvre.fixed */
    {1, 2, 30}, /* save.part */
    {1, 1, 24}, /* restore.version */
    {1, 2, 30}, /* restore.part */
    {1, 2, 60}, /* restore.parts */
    {1, 4, 20}, /* restore.crc */
    {60, 8, 0}, /* restore.words */
    {1, 1, 27}, /* upset.region */
    {1, 2, 31}, /* upset.word */
    {1, 1, 28}, /* upset.bit */
    {1, 8, 1}, /* event.time */
    {1, 1, 25}, /* event.body */
    {3, 8, 15}, /* event.delta_v */
    {1, 8, 44}, /* event.sigma */
    {1, 1, 58}, /* survey.relay */
    {1, 1, 24}, /* status.version */
    {1, 1, 24}, /* status.refusal */
    {1, 4, 20}, /* status.refused */
    {1, 4, 20}, /* status.repairs */
    {1, 8, 1}, /* estimate.time */
    {3, 8, 0}, /* estimate.position */
    {3, 8, 0}, /* estimate.velocity */
    {6, 8, 0}, /* estimate.position_root */
    {15, 8, 0}, /* estimate.velocity_root */
    {1, 1, 24}, /* estimate.doubts */
    {1, 4, 20}, /* estimate.used */
    {1, 4, 20}, /* estimate.rejected */
    {3, 8, 0}, /* estimate.orbiter_position */
    {3, 8, 0}, /* estimate.orbiter_velocity */
    {1, 1, 24}, /* estimate.verdict */
    {1, 8, 0}, /* estimate.innovation */
    {1, 8, 0}, /* estimate.innovation_sigma */
    {1, 8, 0}, /* estimate.noise_scale */
    {1, 4, 20}, /* estimate.passes */
    {1, 8, 1}, /* prediction.time */
    {3, 8, 0}, /* prediction.position */
    {3, 8, 0}, /* prediction.velocity */
    {6, 8, 0}, /* prediction.position_root */
    {15, 8, 0}, /* prediction.velocity_root */
    {1, 1, 24}, /* prediction.doubts */
    {1, 4, 20}, /* prediction.used */
    {1, 4, 20}, /* prediction.rejected */
    {2, 8, 0}, /* prediction.b_plane */
    {1, 8, 0}, /* prediction.path_angle */
    {1, 8, 1}, /* steer.time */
    {1, 8, 9}, /* steer.frequency */
    {1, 8, 11}, /* steer.rate */
    {1, 1, 24}, /* steer.state */
    {1, 2, 22}, /* steer.cn0 */
    {1, 8, 0}, /* steer.bandwidth */
    {1, 8, 0}, /* steer.epoch */
    {1, 2, 22}, /* steer.arc */
    {1, 8, 0}, /* steer.phase */
    {1, 8, 1}, /* burn.time */
    {1, 1, 24}, /* burn.verdict */
    {3, 8, 0}, /* burn.delta_v */
    {3, 8, 0}, /* burn.miss */
    {1, 1, 24}, /* checkpoint.version */
    {1, 2, 30}, /* checkpoint.part */
    {1, 2, 60}, /* checkpoint.parts */
    {1, 4, 20}, /* checkpoint.crc */
    {60, 8, 0}, /* checkpoint.words */
    {1, 8, 1}, /* findings.time */
    {1, 1, 24}, /* findings.impulses */
    {8, 8, 0}, /* findings.starts */
    {8, 8, 0}, /* findings.ends */
    {8, 1, 24}, /* findings.bodies */
    {8, 8, 0}, /* findings.sigmas */
    {1, 4, 20}, /* findings.masked */
    {1, 8, 0}, /* findings.inflation */
    {1, 8, 0}, /* findings.prior_distance */
    {3, 8, 0}, /* findings.antenna */
    {1, 8, 0}, /* findings.clock_offset */
    {1, 8, 0}, /* findings.clock_rate */
    {1, 8, 0}, /* meter.total */
    {1, 8, 0}, /* meter.live */
    {1, 8, 0}, /* meter.refinement */
    {1, 4, 20}, /* meter.stack */
    {1, 2, 22}, /* fault.trap */
    {1, 8, 0}, /* fault.address */
};

const en_layout EN_LAYOUTS[] = {
    {0x10, 36, 0, 5}, /* radio */
    {0x11, 216, 5, 2}, /* antennas */
    {0x12, 168, 7, 9}, /* forces */
    {0x13, 401, 16, 4}, /* ephemeris */
    {0x14, 417, 20, 11}, /* prior */
    {0x15, 45, 31, 7}, /* receiver */
    {0x16, 376, 38, 25}, /* parameters */
    {0x17, 65, 63, 7}, /* relay */
    {0x18, 16, 70, 2}, /* clock */
    {0x20, 96, 72, 4}, /* attitude */
    {0x21, 34, 76, 8}, /* count */
    {0x22, 8, 84, 1}, /* tick */
    {0x23, 16, 85, 2}, /* predict */
    {0x24, 558, 87, 9}, /* dumps */
    {0x25, 8, 96, 1}, /* recall */
    {0x26, 48, 97, 4}, /* target */
    {0x27, 48, 101, 4}, /* manoeuvre */
    {0x28, 2, 105, 1}, /* save */
    {0x29, 489, 106, 5}, /* restore */
    {0x2a, 4, 111, 3}, /* upset */
    {0x2b, 41, 114, 4}, /* event */
    {0x2c, 1, 118, 1}, /* survey */
    {0x40, 10, 119, 4}, /* status */
    {0x41, 310, 123, 15}, /* estimate */
    {0x42, 257, 138, 10}, /* prediction */
    {0x43, 53, 148, 9}, /* steer */
    {0x44, 57, 157, 4}, /* burn */
    {0x45, 489, 161, 5}, /* checkpoint */
    {0x46, 269, 166, 12}, /* findings */
    {0x50, 28, 178, 4}, /* meter */
    {0x51, 10, 182, 2}, /* fault */
};
