"""A scenario's keys for hearing several relays with one radio."""

import itertools
from typing import Literal, Self

from pydantic import Field, model_validator

from sim_env.base.tables import Section, refusal

MAX_RELAYS = 3


class Network(Section):
    """One radio hears one relay at a time"""

    use: list[str] = Field([], description="The relays that are flown, by name; empty is all")
    hail_s: float = Field(20.0, ge=0, le=600, description="To hail and lock, at each change")
    choice: Literal["onboard", "turns", "schedule"] = Field(
        "onboard", description="How the relay is picked: onboard, turns or schedule"
    )
    ask_every_s: float = Field(300.0, ge=10, description="How often the navigator chooses")
    look_ahead_s: float = Field(900.0, ge=60, le=3600, description="How far it looks ahead")
    turn_s: float = Field(900.0, ge=10, description="The length of each fixed turn")
    schedule_before_entry_s: list[float] = Field(
        [], max_length=1000, description="The schedule's times, from the earliest"
    )
    schedule_relays: list[str] = Field([], description="The relay that is hailed at each")

    @model_validator(mode="after")
    def _has_a_schedule_if_it_follows_one(self) -> Self:
        times_s, names = self.schedule_before_entry_s, self.schedule_relays
        if len(times_s) != len(names):
            raise ValueError(
                f"schedule_before_entry_s has {len(times_s)} times, "
                f"but schedule_relays has {len(names)} names"
            )
        if bool(names) != (self.choice == "schedule"):
            raise ValueError(
                'choice = "schedule" and the keys schedule_before_entry_s and schedule_relays '
                "must be given together"
            )
        if any(later >= earlier for earlier, later in itertools.pairwise([*times_s, 0.0])):
            raise refusal("the times must fall, and stay above 0", "schedule_before_entry_s")
        return self
