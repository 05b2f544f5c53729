/* The fields of the packets that report on the navigator. */
#ifndef EN_TELEMETRY_H
#define EN_TELEMETRY_H

#include "navigator.h"

void en_report_estimate(en_downlink_message *message, const en_navigator *navigator);
void en_report_prediction(en_downlink_message *message, const en_navigator *navigator,
                          const en_solution *ahead, en_doubts doubts);
void en_report_findings(en_findings_message *out, const en_navigator *navigator, int relay);

#endif
