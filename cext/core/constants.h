/* Written by `make generate` from flight/. Edit that, not this. */
#ifndef EN_CONSTANTS_H
#define EN_CONSTANTS_H

#include <stdint.h>

/* From arithmetic/alu.py. */

/* A norm first shifts its largest component to this many bits, so a short vector keeps its
 * direction and 63 squares still sum inside 126 bits. */
#define EN_NORM_BITS 60

/* From arithmetic/elementary.py. */

#define EN_PI 7244019458077122842LL
#define EN_LN_2 1598288580650331957LL
#define EN_LOG2_E 3326628274461080623LL
/* Beats in a nanosecond, with Q_FACTOR extra bits. */
#define EN_BEATS_PER_NANO 1237940039285380275LL
/* Ratio: 1/n!. Within 45°, the sine and cosine that these give are good to 1e-13. */
#define EN_SERIES_TERMS 15
extern const int64_t EN_INVERSE_FACTORIALS[15];
/* Enough for a density: the power of two is good to 1e-7. */
#define EN_EXPONENT_TERMS 9
/* Bits of fraction in a log2, and the decibels that the last is worth, as a Factor. */
#define EN_LOGARITHM_BITS 12
#define EN_DECIBELS_PER_STEP 206866237839LL
/* Turns: atan(2^-k). The last is 2e-8 turns. */
#define EN_CORDIC_STEPS 24
extern const int64_t EN_CORDIC_ANGLES[24];

/* From arithmetic/formats.py. */

/* Bits of fraction. */
#define EN_Q_BEATS 52
#define EN_Q_METRES 32
#define EN_Q_SIGMA 36
#define EN_Q_RATIO 61
#define EN_Q_FACTOR 48
#define EN_Q_TURNS 40
#define EN_Q_CYCLES 24
#define EN_Q_LEVEL 8
/* From Metres to Sigma. */
#define EN_SIGMA_BITS 4
/* The most negative word is never used, so negation cannot overflow. */
#define EN_WORD_MAX 9223372036854775807LL
#define EN_RATIO_ONE 2305843009213693952LL
#define EN_FACTOR_ONE 281474976710656LL
#define EN_FULL_TURN 1099511627776LL
#define EN_SECOND 1000000000
#define EN_SECONDS_PER_BEAT 1024
#define EN_BEAT 1024000000000LL

/* From dynamics/ephemeris.py. */

/* 12.8 hours at 30 s, or a day at 60 s. */
#define EN_EPHEMERIS_CAPACITY 1536
#define EN_EPHEMERIS_WINDOW 8
/* Nanos: no table is longer, at the longest step that a packet may have. */
#define EN_EPHEMERIS_SPAN_MAX 184320000000000LL
/* Points in a run, and those of them that are stored whole. */
#define EN_TABLE_RUN_BITS 5
#define EN_TABLE_RUN_POINTS 32
#define EN_TABLE_RUN_ANCHORS 4
#define EN_EPHEMERIS_ANCHORS 192
#define EN_EPHEMERIS_CODES 1344
#define EN_CODE_EXPONENT_BITS 6
#define EN_CODE_MANTISSA_BITS 25
/* Ratio: one over the denominator of each Lagrange weight. */
extern const int64_t EN_LAGRANGE_SCALES[8];

/* From dynamics/gravity.py. */

/* Turns per beat: the IAU's 350.89198226° a day. */
#define EN_MARS_SPIN 12701557682LL

/* From dynamics/gravity_weights.py. */

/* Metres: the field's reference radius. The models do not hold below it. */
#define EN_MARS_RADIUS 14585708937216000LL
/* The acceleration needs harmonics to one degree above the field's, and its gradient to two. */
#define EN_FIELD_DEGREE 4
#define EN_ACCELERATION_DEGREE 5
#define EN_GRADIENT_DEGREE 6
/* Degree n starts at index n²: I(n, 0), then the real and imaginary parts of each further order. */
#define EN_ACCELERATION_TERMS 36
#define EN_GRADIENT_TERMS 49
/* Ratio: K(n, m) for a normalised coefficient of 1, from degree 2. */
extern const int64_t EN_HARMONIC_SCALES[12];
/* For a GM of 1 m³/s², GM/R² as Metres and GM/R³ as a Ratio, per beat², with these extra bits. */
#define EN_GM_BITS 46
#define EN_ACCELERATION_PER_GM 27479208031850794LL
#define EN_GRADIENT_PER_GM 4344165923762503238LL

/* From dynamics/perturbations.py. */

/* Metres. Above this, drag is left out. */
#define EN_AIRLESS_RADIUS 16320875724800000LL
/* Ratio: radians per beat. */
#define EN_MARS_RADIANS 167365817099011031LL

/* From dynamics/process_noise.py. */

/* The acceleration that a 4×4 field leaves out falls as the radius to this power. */
#define EN_VEHICLE_FALLOFF 7
/* Nanos: about as long as the deceleration of an entry lasts. */
#define EN_VEHICLE_DRAG_TIME 100000000000LL
/* Ratio per beat^1.5. The same missing field acts across the relay's correction. For each metre
 * of that, the root of its spectral density is 1.5e-8 (3684 km / r)^12, taken down to the
 * surface. */
#define EN_CORRECTION_NOISE 3010192081355256LL
#define EN_CORRECTION_FALLOFF 12
/* Metres. The error of a full field lies in its highest degrees, so it fades quickly with
 * height. */
#define EN_FIELD_ERROR_RADIUS 15659450761216000LL
#define EN_FIELD_ERROR_HALVING 107374182400000LL

/* From dynamics/propagation.py. */

/* The correction is itself uncertain, so it never counts as smaller than this. */
#define EN_LEAST_CORRECTION 429496729600LL
/* Nanos: the ephemeris is differenced over 1/128 beat, and a lead of over a minute is not
 * followed. */
#define EN_RELAY_DIFF_BITS 7
#define EN_RELAY_DIFF_SPAN 8000000000LL
#define EN_RELAY_LEAD_MAX 60000000000LL
/* Mars turns under a low orbiter at 2^-4 of its speed, so that share of a lead is over new
 * ground. */
#define EN_NEW_GROUND_BITS 4
#define EN_ONE_THIRD 768614336404564650LL

/* From executive.py. */

#define EN_REFUSED_PACKETS_MAX 2147483647

/* From guidance/b_plane.py. */

/* Metres per beat: √(GM / radius). */
#define EN_CIRCULAR_SPEED 15618588352751658LL

/* From guidance/targeting.py. */

/* Verdicts. */
#define EN_BURN_FIRE 0
#define EN_BURN_NOT_VALID 1
#define EN_BURN_OVER_LIMIT 2
#define EN_BURN_NO_SOLUTION 3
/* Newton's method. The slopes are good to about 1e-3, so the second round leaves centimetres. */
#define EN_TARGETING_ROUNDS 2
/* It has converged if the first round took the miss down by 2^4, or to under a metre. */
#define EN_MISS_RATIO_BITS 4

/* From kalman/attribution.py. */

/* Nanos: the counts that a trial waits for after the impulse. Its time shows soon; its craft,
 * once the relay's orbit has turned. An interval shorter than the first is not divided. */
#define EN_LOCATION_WAIT 1200000000000LL
#define EN_ATTRIBUTION_WAIT 3000000000000LL
/* Sigma: 2 ln 20. Short of those odds, both sides stay allowed for. */
#define EN_ATTRIBUTION_ODDS 412316860416LL
/* Sigma: ln s² for each decibel of s. */
#define EN_LOG_PER_DECIBEL 31646487268LL

/* From kalman/batch.py. */

/* Beats. A batch's process noise acts as one impulse, which is near enough over two minutes. */
#define EN_BATCH_SPAN 527765581332480LL
#define EN_BATCH_WORDS 42

/* From kalman/convergence.py. */

/* Sigma. The noise floor hides the error of linearising; under the least, it is 0. */
#define EN_NOISE_FLOOR_MAX 687194767360000LL
#define EN_NOISE_FLOOR_MIN 1374389535
/* It changes by at most 2^4 a pass, and a pass may settle within 2^2 of the floor's target. */
#define EN_FLOOR_STEP_BITS 4
#define EN_FLOOR_SLACK_BITS 2
/* Sigma. A floor under this lets slips through the gate but cannot bear them, so it is passed
 * over. */
#define EN_SLIP_FLOOR 17179869184LL
/* Sigma: with a higher floor than this, the residuals are too rough to judge the relay by. */
#define EN_JUDGED_FLOOR 274877906944LL
/* While the position's σ is more than 2^-10 of the radius, the error is no ellipsoid, and the
 * floor stays at 2^-10 of the bend over that σ. */
#define EN_LINEARITY_BITS 10
/* Sigma. A solution that came from far off claims too much until its σ is under this. */
#define EN_CONVERGED_SIGMA 137438953472000LL
/* Sigma: a prior is near if its σ stays under this for 2^5 beats, which is nine hours. */
#define EN_NEAR_PRIOR 4398046511104000LL
#define EN_APPROACH_SPAN_BITS 5
/* Factor. Few of the ephemeris's errors can be seen, so from this ratio of found to claimed
 * size, the inflation grows half as fast again as the evidence. */
#define EN_INFLATION_FROM 337769972052787LL
#define EN_INFLATION_MAX 9007199254740992LL
/* Factor. An ephemeris that needs more than this, and 2^2 times what another does, is not
 * believed. */
#define EN_OUTLYING_INFLATION 2251799813685248LL
#define EN_OUTLYING_BITS 2
/* Sigma: that other must have been heard for long enough to determine this many of its errors. */
#define EN_WITNESS_DETERMINED 137438953472LL

/* From kalman/count_log.py. */

/* Thirteen hours of normal points, each of three counts of 10 s. The C core packs one in 18
 * bytes. */
#define EN_LOG_CAPACITY 1600
#define EN_NORMAL_POINT_COUNTS 3
/* An entry is three fields of 48 bits: the time since the epoch; the distance; and the σ, with
 * the three bytes of the lever above it and then the flags. */
#define EN_LOG_ENTRY_WORDS 3
#define EN_LOG_FIELD_MASK 281474976710655LL
#define EN_FLAGS_AT 40
#define EN_STARTS_ARC 1
/* It makes the ones even, over all but these three flags. An entry with a flipped bit is
 * skipped. */
#define EN_LOG_PARITY 2
#define EN_NORMAL_POINT 4
/* Above them are two bits for the relay's number, less 1. */
#define EN_LOG_FLAG_BITS 3

/* From kalman/events.py. */

/* Kinds of event. One that was found is an interval. Trials first narrow that, until it is
 * located, and then seek its craft. */
#define EN_EVENT_BURN 0
#define EN_EVENT_ANNOUNCED 1
#define EN_EVENT_FOUND 2
#define EN_EVENT_LOCATED 3
#define EN_EVENT_ATTRIBUTED 4
#define EN_BURN_CAPACITY 4
#define EN_ANNOUNCED_CAPACITY 16
#define EN_EVENT_CAPACITY 28
/* Nanos. An alarm this soon after a found impulse is the same one, allowed too little. */
#define EN_SAME_IMPULSE 600000000000LL
/* Sigma per beat: the most that is allowed for one that was found, 1 m/s. */
#define EN_FOUND_SIGMA_MAX 70368744177664LL

/* From kalman/filter.py. */

/* Factor: after this many correlation times, nothing is left of the ionosphere's error. */
#define EN_IONOSPHERE_FORGOTTEN 18014398509481984LL

/* From kalman/impulse_detector.py. */

/* Factor: the sum loses this much at each count, so it finds a bias of about twice as much
 * soonest. */
#define EN_CUSUM_ALLOWANCE 211106232532992LL
/* Nanos. An alarm dates an impulse only if the sum rose within the first of these, and the arc
 * had by then been followed for the second. Any other may be the late sign of a much earlier
 * impulse. */
#define EN_ABRUPT_RISE 150000000000LL
#define EN_ARC_SETTLING 600000000000LL

/* From kalman/normal_points.py. */

/* Nanos: the most from the first count to the third. The intervals may differ by 2^-5 of that
 * span. */
#define EN_NORMAL_POINT_SPAN 30000000000LL
#define EN_NORMAL_POINT_UNEVEN_BITS 5
/* The residuals' second difference has √6 of a count's σ, so this many of the count's is 3σ. */
#define EN_NORMAL_POINT_SIGMAS 7

/* From kalman/prediction.py. */

/* Nanos: how far a prediction may reach. The Sun's direction is only linear in time. */
#define EN_PREDICTION_HORIZON 172800000000000LL
/* A step is the radius over 200 km/s: 18 s at entry and 9 minutes ten hours out. */
#define EN_STEP_NANOS_PER_METRE 5000
/* Enough for the horizon in low orbit. */
#define EN_PREDICTION_STEPS 10240
/* Nanos: the entry epoch is found to this, which is under a millimetre of flight. */
#define EN_ENTRY_EPOCH_TOLERANCE 100

/* From kalman/prior.py. */

#define EN_SIGMA_ONE 68719476736LL

/* From kalman/problem.py. */

/* The words of a `relay` packet for one of which nothing was said: C_D A / m is 0.04 m²/kg, and
 * its drag is 40 % off for 1000 s at each pass. */
extern const int64_t EN_DEFAULT_RELAY[9];
/* Level: a link of which nothing was said is never too weak. */
#define EN_DEFAULT_CN0 30720

/* From kalman/refinement.py. */

/* Phases. */
#define EN_PASS_IDLE 0
#define EN_PASS_FORWARD 1
#define EN_PASS_BACKWARD 2
/* Nanos of tracking time that pay for one step, and for each batch that it applies. Idle time is
 * not saved, and a gap counts as 10 s. */
#define EN_FORWARD_COST 200000000
#define EN_BATCH_COST 130000000
#define EN_BACKWARD_COST 70000000
#define EN_STEP_COST_MAX 460000000
/* With several relays, any step costs as much as a backward one. For each relay there is this
 * much more if it makes a time update, if it takes a count too, and if it applies its one batch. */
#define EN_RELAY_UPDATE_COST 55000000
#define EN_RELAY_COUNT_COST 75000000
#define EN_RELAY_BATCH_COST 130000000
#define EN_RELAY_COST_MAX 260000000
#define EN_PASS_CREDIT_MAX 10000000000LL
/* A settled solution is refined again once the log has grown by an eighth, within these limits. */
#define EN_LOG_GROWTH_BITS 3
#define EN_LOG_GROWTH_MIN 6
#define EN_LOG_GROWTH_MAX 40
/* Nanos. After this long without a count, any growth is enough. */
#define EN_TRACKING_GAP 120000000000LL
/* A fresh start uses this many entries. Each pass adds as many, and half of those it had. */
#define EN_PASS_ENTRIES 128
/* Metres: a settled pass moves each relay's initial position by less than this. */
#define EN_RELAY_SETTLED 2147483648000LL
/* Impulses lead the relay away from its reference, which follows once it is off by 2^2 σ and
 * this. */
#define EN_RELAY_STRAY_BITS 2
#define EN_RELAY_STRAY 1374389534720LL
/* With less process noise on the relay than this Factor, 1e-12 m²/s³, the leapfrog's error would
 * show over long steps. A normal point is then reached in the steps of its counts, of these
 * Nanos. */
#define EN_FINE_STEP_NOISE 302231454904LL
#define EN_FINE_STEP 10000000000LL
/* After this many passes that do not fit, the solution is given up. */
#define EN_FAILED_PASSES_MAX 3
/* Sigma. A count whose innovation has a larger σ could hide a half-cycle slip from the gate. */
#define EN_SLIP_BLIND_SIGMA 1374389535
/* This many rejections among the counts just after it show that it did. It then starts an arc. */
#define EN_LOCKOUT_REJECTIONS 3
#define EN_LOCKOUT_COUNTS 6

/* From kalman/solution.py. */

/* Verdicts on a count. The last is a rejection that also shows an unannounced impulse. */
#define EN_NO_COUNT 0
#define EN_ACCEPTED 1
#define EN_ARC_STARTED 2
#define EN_REJECTED 3
#define EN_MASKED 4
#define EN_IMPULSE 5
/* Doubts, one bit each. */
#define EN_UNSETTLED 1
#define EN_MISFIT 2
#define EN_OVERFLOW 4
#define EN_UNDERGROUND 8
#define EN_NO_ENTRY 16
#define EN_OUTSIDE_PRIOR 32
#define EN_NO_ARC 64
/* In place of a noise floor. */
#define EN_LIVE_FLOOR (-1)
/* Nanos. At this length the correction's leapfrog is still well inside its process noise. */
#define EN_TIME_UPDATE_MAX 20000000000LL
/* Several relays make a step dear. With this Factor of process noise on them, 1e-11 m²/s³, one
 * of these Nanos reaches from a normal point to the next. */
#define EN_LONG_UPDATE_NOISE 3022314549037LL
#define EN_LONG_UPDATE_MAX 31000000000LL
/* Metres. A count further off than this is as wrong as it can be, and must not saturate
 * anything. */
#define EN_INNOVATION_MAX 288230376151711744LL
/* Factor: in every statistic, an innovation counts as at most this many σ. */
#define EN_CLIP_SIGMAS 1407374883553280LL
/* A residual's change has √2 of a count's σ, so this many of the count's is 5σ again. */
#define EN_JUMP_SIGMAS 7
/* A count usually lasts under 2^-6 beats. */
#define EN_COUNT_SPAN_BITS 6
/* From one count to the next, the ionosphere may bend the residuals by 2^-2 of its advance. */
#define EN_IONOSPHERE_JUMP_BITS 2
/* Sigma. With a higher floor than this, the reference is so far off that residuals are not
 * smooth. */
#define EN_JUMP_FLOOR_MAX 1099511627776LL
/* A residual's rate is steady if it changes by under 2^-2 of itself, beyond the noise. */
#define EN_STEADY_RATE_BITS 2
/* An impulse that showed only slowly is mostly hidden, and is allowed at least 2^2 of the least
 * σ. */
#define EN_HIDDEN_IMPULSE_BITS 2
/* Nanos. With several relays, a slow alarm mostly shows an impulse from while this one was
 * unheard, or up to this long before. The others hold the vehicle, so only 2^3 of the least σ
 * casts doubt. */
#define EN_UNHEARD_IMPULSE_LEAD 900000000000LL
#define EN_LARGE_IMPULSE_BITS 3
/* The noise scale follows about 2^7 counts. No one count may tell it more than 6 times the
 * variance, so slips barely move it, and it never goes below 1 or above 32. */
#define EN_SCALE_MEMORY_BITS 7
#define EN_SCALE_EVIDENCE_MAX 1688849860263936LL
#define EN_NOISE_SCALE_MAX 9007199254740992LL
/* The mean normalised innovation squared (NIS) follows about 2^5 counts. It should be 1. A
 * rejection enters as 25 if the count before was off the same way, as after an error of the
 * range rate. Any other is a slip or a wild count, which says nothing of the orbit, and enters
 * as the limit. */
#define EN_MEAN_NIS_MEMORY_BITS 5
#define EN_MEAN_NIS_MAX 1125899906842624LL
/* Over the whole approach, at least this many counts must be used for each one rejected. */
#define EN_USED_PER_REJECTED 3

/* From kalman/square_root.py. */

/* A row of a time update's work: one craft's columns of S, then three of white noise and one of
 * drag. */
#define EN_WORK_COLUMNS 10

/* From kalman/staggering.py. */

/* Beats. A batch that no count has needed is applied after this, a twentieth of a low orbit. */
#define EN_IDLE_BATCH_SPAN 1319413953331200LL

/* From kalman/tally.py. */

/* A relay has failed once its rejected counts have run this far ahead of its accepted ones. A
 * slip costs one count and an impulse two or three, so neither comes near. */
#define EN_FAILED_REJECTIONS 24
/* An impulse shows before this many counts have been rejected; wild counts seldom mimic one so
 * soon. */
#define EN_IMPULSE_REJECTIONS 6
/* The fault is the relay's, and not the vehicle's, once this many of the others' counts running
 * fit. */
#define EN_WITNESS_COUNTS 16

/* From listening/choice.py. */

/* A relay's rank, from the best. Within the first three, the least σ at entry wins. */
#define EN_RANK_AUDIBLE 0
#define EN_RANK_AUDIBLE_LATER 1
#define EN_RANK_PASSED_OVER 2
#define EN_RANK_INAUDIBLE 3
#define EN_RANK_LEFT_OUT 4

/* From listening/foresight.py. */

/* Factor: the 10,000 km from which an `orbit` packet gives the C/N0, as decibels of Metres. */
#define EN_REFERENCE_RANGE 46817553215246802LL
/* Metres: a ray that passes lower is taken to be lost in the atmosphere. */
#define EN_CLEAR_RADIUS 15015205666816000LL
/* This many steps follow the hail. The count at the end of each stands for some 4^2 real ones. */
#define EN_FORESIGHT_STEPS 5
#define EN_FORESIGHT_AVERAGING_BITS 2

/* From listening/silence.py. */

/* Nanos. A relay is silent once it has gone unheard for more than this, beyond the time to hail
 * it. */
#define EN_SILENCE_PATIENCE 300000000000LL
/* Nanos: it is then passed over for this long, and afterward given another chance. */
#define EN_SILENCE_RETRY 3600000000000LL

/* From measurements/carrier_phase.py. */

/* Factor: √(100 / 2), the weight on the range's second-order term. */
#define EN_UNDERWEIGHTING 1990328644324470LL

/* From measurements/clock.py. */

/* Nanos: the most that a time tag is taken to be off. */
#define EN_TAG_ERROR_MAX 2000000000
/* Beats in the offset's unit, a millisecond; and the rate's unit, a millionth, with as many
 * bits. */
#define EN_BEATS_PER_MILLISECOND 4398046511LL
#define EN_MILLIONTH 4503599627LL

/* From measurements/count_errors.py. */

/* The tables have a row for every decibel from 0 dB-Hz to this. */
#define EN_TABLE_TOP_DBHZ 70
/* Cycles: the mean error of a count, where it can be told from zero. */
extern const int32_t EN_BIASES[71];
/* Cycles: its 1σ, for the noise of one leg. */
extern const int32_t EN_JITTERS[71];

/* From measurements/dilation.py. */

/* Metres per beat: GM / c R, at the field's reference radius R. */
#define EN_SURFACE_DILATION 185013337103LL
/* Ratio: v / 2c for a metre per beat, with Q_METRES extra bits. */
#define EN_HALF_OVER_LIGHT 16130169887257526LL

/* From measurements/ionosphere.py. */

/* Metres: the radius at which the parameter table gives the advance. */
#define EN_IONOSPHERE_RADIUS 15874199126016000LL
/* Factor: the model holds from this many scale heights below that, to this many above. */
#define EN_IONOSPHERE_DEPTH_MAX 2251799813685248LL
#define EN_IONOSPHERE_HEIGHT_MAX 4503599627370496LL
/* At dusk it fades to nothing by the time the sine of the Sun's depression is one over this. */
#define EN_DUSK_SLOPE 2
/* Factor: √(π/2). */
#define EN_ROOT_HALF_PI 352776557108637LL

/* From measurements/light_time.py. */

/* Nanoseconds of light time in a metre, with 31 bits of fraction. */
#define EN_NANOS_PER_METRE 7163234400LL
/* Each round gains a factor v/c, so the third leaves under a micrometre. */
#define EN_LIGHT_ROUNDS 3
/* Metres: 2GM/c². The vehicle falls this far during a round trip whose legs equal its radius. */
#define EN_SCHWARZSCHILD_RADIUS 4093362
/* Nanos: the light time over 3 km. */
#define EN_CHORD_TIME_MIN 10000
/* Nanos. In Proximity-1 both legs meet the vehicle at once, but a trip of 0 would mean one leg. */
#define EN_TURNED_AT_ONCE 1

/* From measurements/observation.py. */

/* Range and σ are kept to 15 µm, in 48 and 16 bits. */
#define EN_Q_LOGGED 16
#define EN_LOGGED_DISTANCE_UNIT 65536
#define EN_LOGGED_SIGMA_MAX 65535
/* The lever arm is kept to 3 cm, in a byte an axis. It only has to say how the spin correction
 * would change if the line of sight turned out to be another. */
#define EN_Q_LEVER 5
#define EN_LEVER_UNIT 134217728
#define EN_LEVER_MAX 127

/* From measurements/spin.py. */

/* Nanos: how far an attitude solution may be extrapolated. */
#define EN_ATTITUDE_AGE_MAX 120000000000LL

/* From measurements/weighting.py. */

/* Level: the C/N0 at which the gain control's bias is taken as zero. */
#define EN_BIAS_REFERENCE 7680

/* From navigator.py. */

/* Metres of half round trip that a count may hold: half of what the log can. */
#define EN_COUNT_MAX 4611686018427387904LL
/* No count has this number for its arc, so the next starts a new one. */
#define EN_ENDED_ARC 32768

/* From packets/codec.py. */

#define EN_HEADER_BYTES 6
#define EN_CRC_BYTES 2
#define EN_CRC_PRESET 65535
/* In the header's first word, beside the APID. The version and secondary-header bits are 0. */
#define EN_TELECOMMAND 4096
/* In its second word, beside the sequence count. */
#define EN_UNSEGMENTED 49152
#define EN_SEQUENCE_MASK 16383
/* Why a packet is refused. */
#define EN_TAKEN 0
#define EN_BAD_LENGTH 1
#define EN_BAD_CRC 2
#define EN_BAD_HEADER 3
#define EN_OUT_OF_RANGE 4
#define EN_OUT_OF_ORDER 5
#define EN_OUTSIDE_EPHEMERIS 6
#define EN_NO_ROOM 7
#define EN_NO_ATTITUDE 8
#define EN_CORRUPT 9
#define EN_BAD_CHECKPOINT 10

/* From packets/framing.py. */

/* CCSDS 131.0-B's attached sync marker. */
#define EN_SYNC_WORD 449838109
#define EN_SYNC_BYTES 4
#define EN_READINGS 2
#define EN_LONGEST_PACKET 566

/* From packets/layouts.py. */

/* Reported in every status packet. Released layouts never change; new ones get new APIDs. */
#define EN_PACKET_VERSION 1
/* Points in one ephemeris packet. */
#define EN_POINTS_PER_PACKET 16
#define EN_ANTENNA_COUNT 3
/* Of the order of a checkpoint's words, and how many of them are in each of its parts. */
#define EN_CHECKPOINT_VERSION 2
#define EN_PART_WORDS 60
/* Unannounced impulses that the navigator can keep. */
#define EN_FOUND_CAPACITY 8
/* Dumps in one block. */
#define EN_BLOCK_BITS 7
#define EN_BLOCK_DUMPS 128
/* The links that a prior may name. Both of those that are one-way have the bit LINK_ONE_WAY. */
#define EN_LINK_TWO_WAY 0
#define EN_LINK_ONE_WAY 1
#define EN_LINK_PROXIMITY 2
#define EN_LINK_DILATED 3

/* From parameters.py. */

/* The words of the table that holds until another is uploaded. */
extern const int64_t EN_QUIET_PARAMETERS[47];

/* From protection/checkpoint.py. */

#define EN_PART_ENTRIES 20

/* From protection/migration.py. */

/* Its snapshot's parts, and the entries in each further part and in all. */
#define EN_V1_SNAPSHOT_PARTS 6
#define EN_V1_PART_ENTRIES 20
#define EN_V1_LOG_CAPACITY 3632
/* Where each of its states is now. */
#define EN_V1_STATES 15
extern const int32_t EN_V1_PLACES[15];
/* Where things are in its snapshot. The live filter has 12 references and 12 errors before
 * these. */
#define EN_V1_CLOCK 24
#define EN_V1_FACTOR 27
#define EN_V1_BURNS 294
#define EN_V1_BURN_WORDS 5
#define EN_V1_LIVE 314
#define EN_V1_SETTLED 336
#define EN_V1_REFINED 348
#define EN_V1_LOG 350
#define EN_V1_BURN_COUNT 354
#define EN_V1_TWIST 355

/* From protection/scrubber.py. */

/* What an `upset` packet strikes. */
#define EN_HIT_RESET 0
#define EN_HIT_STATE 1
#define EN_HIT_SNAPSHOT 2
#define EN_HIT_LOG 3
#define EN_HIT_EPHEMERIS 4

/* From protection/snapshot.py. */

/* Kinds of word. */
#define EN_WORD_ANY 0
#define EN_WORD_FLAG 1
#define EN_WORD_INDEX 2
#define EN_WORD_COUNTER 3
#define EN_WORD_SCALE 4
#define EN_WORD_FLOOR 5
#define EN_WORD_EVENTS 6
#define EN_WORD_EVENT_KIND 7
#define EN_WORD_RELAYS 8
#define EN_WORD_RELAY 9
#define EN_WORD_SUSPECT 10
#define EN_WORD_EPOCH 11
/* The least and the most of each kind but the last three, which depend on the flight. */
extern const int64_t EN_WORD_LIMITS[9][2];
/* With one relay, two and three. Zeros at its end fill the last of a checkpoint's parts. */
extern const int32_t EN_SNAPSHOT_PARTS[3];

/* From radio/acquisition.py. */

/* A search takes from 2^7 to 2^18 dumps. */
#define EN_LEAST_SEARCH_BITS 7
#define EN_MOST_SEARCH_BITS 18
/* A derotated dump is under 2^20, and this brings it up to what the transform can take. */
#define EN_HEADROOM_BITS 10
/* A line is tested against 2^5 bins on each side, beyond those that hold most of its own power. */
#define EN_REFERENCE_BITS 5
#define EN_GUARD_BINS 3
/* A line with under 2^-3 of the strongest one's power cannot be the carrier of its sidebands. */
#define EN_CARRIER_SHARE_BITS 3

/* From radio/aiding.py. */

/* A cubic through four ranges this far apart serves until the navigator's next step. */
#define EN_NODE_SPACING 4000000000LL
#define EN_NODES 4
/* Metres per beat: more than any speed across the line of sight. */
#define EN_AID_TRANSVERSE_SPEED 36028797018963968LL

/* From radio/frequency_search.py. */

/* Factor. Cells overlap a little; at the edge of one a dump loses 1.8 dB. */
#define EN_CELL_WIDTH 197912092999680LL
#define EN_CELL_REACH 105553116266496LL
/* Factor. With the oscillator this near a find, a carrier that only aliased to it falls in a
 * null. */
#define EN_CENTRED 2199023255552LL
/* One block in this many goes to the whole span, in case the frequency uncertainty is too small. */
#define EN_WIDE_EVERY 4

/* From radio/narrow_loop.py. */

/* Ratio: ω over the bandwidth, and cycles in a radian. */
#define EN_OMEGA_PER_BANDWIDTH 2767011611056432742LL
#define EN_CYCLES_PER_RADIAN 366986312905879807LL
/* Factor: the limits of any bandwidth. Above the second, a sampled loop leaves the theory. */
#define EN_BANDWIDTH_MIN 17179869184LL
#define EN_BANDWIDTH_MAX 17592186044416LL
/* The loop is never opened to an SNR under 2^5, which is 15 dB, unless it is at its narrowest. */
#define EN_SAFE_SNR_BITS 5
/* It narrows by 2^-3 a window, which is how a least-squares fit's bandwidth falls as data come. */
#define EN_NARROWING_BITS 3
/* The amplitude follows 2^2 windows, and the noise 2^9 dumps. */
#define EN_AMPLITUDE_MEMORY_BITS 2
#define EN_NOISE_MEMORY_BITS 9
/* Lock takes this many good windows in a row, and is lost after this many bad ones. */
#define EN_WINDOWS_TO_LOCK 3
#define EN_WINDOWS_TO_UNLOCK 4

/* From radio/oscillator.py. */

/* Electra's table is read with the top 8 bits of a cycle. Its entries have 14 bits of fraction. */
#define EN_TABLE_BITS 8
#define EN_TABLE_SIZE 256
#define EN_Q_TABLE 14
extern const int16_t EN_COSINES[256];
#define EN_CYCLE_MASK 16777215
/* 2π with 12 bits of fraction, which keeps its product with half a table step inside 32 bits. */
#define EN_RADIANS_PER_CYCLE 25736
/* A dump has 16 bits, and gains this many of fraction when it is derotated. */
#define EN_Q_DEROTATED 4

/* From radio/receiver.py. */

/* States, as reported. */
#define EN_SEARCHING 0
#define EN_CONFIRMING 1
#define EN_PULLING_IN 2
#define EN_LOCKED 3
/* Nanos. Blocks this close touch; their times are rounded. */
#define EN_BLOCK_SLACK 1000
/* Nanos: the navigator takes a step at least this often, which keeps the aid fresh. */
#define EN_AID_LIFE 10000000000LL
/* Factor: 3 Hz at 200 dumps a second, which pulls in an error of 3 Hz/s in the predicted rate. */
#define EN_FIRST_BANDWIDTH 4398046511104LL
#define EN_LOOP_TIMEOUT_WINDOWS 8
/* The receiver numbers its arcs from -1 down, apart from those of count packets. */
#define EN_LAST_ARC (-32767)
#define EN_DUMP_MAX 32767
/* Level: what a count packet may say. */
#define EN_CN0_MAX 30720
#define EN_CN0_MIN (-5120)
/* Turns a second, and a second squared: what a dumps packet may say of the oscillator. */
#define EN_STEER_MAX 109951162777600000LL
#define EN_STEER_RATE_MAX 10995116277760000LL
/* A count of dumps, with a phase's fraction. */
#define EN_HALF_DUMP 8388608

/* From radio/spin_modulation.py. */

/* Over this many dumps a straight line is good to 0.2 mm, at 2 rpm and 1.5 m. */
#define EN_CHORD_DUMPS 32

/* From state.py. */

/* The craft, by number: the vehicle, and the relays from 1. Craft k's position and velocity
 * start at state k × CRAFT_STATES. */
#define EN_VEHICLE_BODY 0
#define EN_RELAY_BODY 1
#define EN_RELAY_CAPACITY 3
#define EN_CRAFT_STATES 6
/* In a set of relays, bit k stands for relay k. */
#define EN_ALL_RELAYS 14

#endif
