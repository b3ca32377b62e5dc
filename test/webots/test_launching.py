import sys
from types import SimpleNamespace

import pytest

from robolab_ros.bringup.stack import Request, describe_stack
from robolab_ros.bringup.webots import webots_actions
from robolab_ros.core.errors import InputError

NO_WEBOTS = SimpleNamespace(get_webots_home=lambda: None, has_shared_folder=lambda: False)


@pytest.mark.parametrize(("utils", "cause"), [(None, "needs webots_ros2_driver"), (NO_WEBOTS, "WEBOTS_HOME")])
def test_what_is_missing_is_named(monkeypatch, utils, cause):
    monkeypatch.setitem(sys.modules, "webots_ros2_driver.utils", utils)
    stack = describe_stack(Request("gauntlet"))
    with pytest.raises(InputError, match=cause):
        webots_actions(stack, stack.nodes[0])
