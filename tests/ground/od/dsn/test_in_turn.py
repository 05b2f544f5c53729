import numpy as np

from ground.od.dsn import Doppler, Track, in_turn


def test_the_first_station_listed_keeps_a_shared_epoch():
    views = {"DSS-14": [1, 2, 3], "DSS-43": [3, 4], "DSS-63": [0, 1, 4, 5]}
    tracks = [Track(Doppler(name, "sc"), np.array(epochs), 1.0) for name, epochs in views.items()]
    assert [each.epochs_ns.tolist() for each in in_turn(tracks)] == [[1, 2, 3], [4], [0, 5]]
