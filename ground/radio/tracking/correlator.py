"""The front end and the FPGA's datapath together: a recording in, dumps out."""

import numpy as np
from numpy.typing import NDArray

from ground.radio.datapath import Datapath, Settings
from ground.radio.narrow import Chirp
from ground.radio.tracking.front_end import Baseband, Channel, digitised
from ground.radio.tracking.link import Link


class Correlator:
    """The datapath on one channel. The front end sets the level, so the AGC is held.

    Time may run backwards (`direction` -1), and frequencies then change sign.
    """

    def __init__(
        self, link: Link, channel: Channel, arm_hz: float, dump_samples: int, direction: int = 1
    ) -> None:
        self.channel, self._order = channel, link.order
        self.period_s = dump_samples / channel.rate_hz
        self.centre_hz = direction * channel.centre_hz
        settings = Settings(
            channel.rate_hz,
            mode=link.mode,
            arm_hz=arm_hz,
            dump_samples=dump_samples,
            agc_bits=None,
            gain=1.0,
        )
        self._datapath = Datapath(settings, link.backend)

    def dumps(
        self, samples: Baseband, gain: float, start_s: float, carrier: Chirp
    ) -> tuple[NDArray[np.int16], Chirp]:
        """Steer to `carrier`, at `start_s`. Also gives all that was mixed out, at that time."""
        # A loop that has run away may ask for a ramp that leaves the channel within a block.
        steepest = self.channel.rate_hz**2 / (2 * len(samples))
        rate_hz_s = min(max(carrier.rate_hz_s, -steepest), steepest)
        self._datapath.steer(carrier.frequency_hz - self.centre_hz, rate_hz_s)
        phase = self._datapath.phase_cycles + self.centre_hz * start_s
        mixed = Chirp(phase, carrier.frequency_hz, rate_hz_s)
        return self._datapath.feed_baseband(digitised(samples, gain)), mixed
