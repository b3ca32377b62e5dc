import warnings

import pytest

from robolab_ros.ros.base._resend import resending
from robolab_ros.ros.base.node import BaseNode


class Server(BaseNode):
    executable = "server"


@pytest.mark.parametrize(("losses", "tries"), [(0, 1), (2, 3), (99, 15)])
def test_a_lost_response_is_sent_again_until_it_leaves_but_not_for_ever(bench, losses, tries):
    sent = []

    def send(*arguments):
        sent.append(arguments)
        if len(sent) <= losses:
            warnings.warn("failed to send response (timeout)", RuntimeWarning, stacklevel=1)

    resending(bench.start(Server), send)("response", "header")
    bench.wait(8.0)
    assert sent == [("response", "header")] * tries
