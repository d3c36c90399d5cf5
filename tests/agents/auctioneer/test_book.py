import numpy as np

from bidboard.agents.auctioneer.book import EXPIRY, Book
from bidboard.agents.auctioneer.letters import Batch, Offer


def test_the_book_takes_changes_ignores_old_batches_and_lets_silent_bids_lapse():
    book, offer = Book(), Offer(np.array([[0, 1]], np.int32), np.array([2.0]))
    book.enter(Batch(7, 2, 0, {1: offer, 2: offer}, frozenset({1, 2})), 0)
    book.enter(Batch(7, 3, 2, {}, frozenset({2})), 0)
    book.enter(Batch(7, 1, 0, {1: offer}, frozenset({1})), 0)
    assert [entry.need for entry in book.close(EXPIRY - 1)] == [2]
    assert book.close(EXPIRY) == []
    book.enter(Batch(7, 4, 3, {}, frozenset({2})), EXPIRY)
    assert book.acknowledged(7) == 0
