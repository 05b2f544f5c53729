"""Stations by the names that people give them: the DSN's, and those of the settings."""

import re

from ground.od import dsn
from ground.od.fit.settings import Settings, Site
from ground.od.models.sites import DSN_POSITIONS_M
from sim_env.base.errors import InputError

_DSS = re.compile(r"(?:DSS[-_ ]?)?0?(\d\d)")


def canonical(name: str) -> str:
    """DSS14, dss 14, DSS_14 and 14 are all DSS-14. Other names only lose their case."""
    tidy = " ".join(name.upper().split())
    return f"DSS-{match[1]}" if (match := _DSS.fullmatch(tidy)) else tidy


def _station(name: str, site: Site) -> dsn.Station:
    if site.position_m:
        x, y, z = site.position_m
        return dsn.Station(name, (x, y, z))
    assert site.latitude_deg is not None
    assert site.longitude_deg is not None
    return dsn.geodetic_station(name, site.latitude_deg, site.longitude_deg, site.height_m)


def added_stations(settings: Settings) -> tuple[dsn.Station, ...]:
    return tuple(_station(canonical(name), site) for name, site in settings.stations.items())


def zenith_delay_m(name: str, settings: Settings) -> float:
    own = {canonical(key): site.zenith_delay_m for key, site in settings.stations.items()}.get(name)
    return settings.zenith_delay_m if own is None else own


def known_station(name: str, settings: Settings) -> str:
    known = {*DSN_POSITIONS_M, *map(canonical, settings.stations)}
    if canonical(name) not in known:
        raise InputError(
            f"unknown station {name!r}; give its place under [stations] in --settings. "
            f"Known are {', '.join(sorted(known))}"
        )
    return canonical(name)
