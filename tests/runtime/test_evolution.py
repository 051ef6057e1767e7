import random
import threading

import adsrepo


def search():
    return adsrepo.search(90, k=41, generations=8, method="genetic", fresh=True).set.id


def test_the_evolution_shares_no_random_state_with_other_threads():
    alone, done, drawn = search(), threading.Event(), []

    def draw():
        while not done.wait(1e-5):
            drawn.append(random.random())

    random.seed(1)
    thread = threading.Thread(target=draw)
    thread.start()
    try:
        assert search() == alone
    finally:
        done.set()
        thread.join()
    twin = random.Random(1)
    assert drawn == [twin.random() for _ in drawn]
