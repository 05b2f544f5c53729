"""Stations by the names that people give them: the DSN's, and those of the settings."""

from collections.abc import Iterator, Mapping

from ground.formats.names import participant_name
from ground.formats.tracking.observables import Participant
from ground.od import dsn
from ground.od.fit.settings import Settings, Site
from ground.od.models.antennas import DSN_POSITIONS_M, antenna


def _station(name: str, site: Site) -> dsn.Station:
    if site.position_m:
        x, y, z = site.position_m
        return dsn.Station(name, (x, y, z))
    assert site.latitude_deg is not None
    assert site.longitude_deg is not None
    return dsn.geodetic_station(name, site.latitude_deg, site.longitude_deg, site.height_m)


def stations_of(
    dates_ns: Mapping[str, int], settings: Settings
) -> Iterator[tuple[dsn.Station, float]]:
    """Each station as it stood at its date, and the a priori sigma of its position."""
    own = {participant_name(name): site for name, site in settings.stations.items()}
    for name, date_ns in dates_ns.items():
        if name in own:
            yield _station(name, own[name]), settings.station_m
        else:
            position_m, sigma_m = antenna(name, date_ns)
            yield dsn.Station(name, position_m), max(sigma_m, settings.station_m)


def zenith_delay_m(name: str, settings: Settings) -> float:
    own = {
        participant_name(key): site.zenith_delay_m for key, site in settings.stations.items()
    }.get(name)
    return settings.zenith_delay_m if own is None else own


def known_station(station: Participant, settings: Settings) -> str:
    known = {*DSN_POSITIONS_M, *map(participant_name, settings.stations)}
    if station.name not in known:
        raise station.place.error(
            f"unknown station {station.written!r}; give its place under [stations] in --settings. "
            f"Known are {', '.join(sorted(known))}"
        )
    return station.name
