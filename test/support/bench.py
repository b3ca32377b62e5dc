"""A test bench for nodes: real rclpy, in step, on a clock that the test turns."""

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock

from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import RELIABLE
from robolab_ros.ros.tf import TfPublisher


class Probe(BaseNode):
    executable = "probe"


class Bench:
    def __init__(self, graph):
        self.graph, self.time = graph, 100.0
        self.probe = graph.add(Probe, {"use_sim_time": True})
        self.tf = TfPublisher(self.probe)
        self._publishers = {}
        self._clock = self.probe.publisher(Clock, "/clock")
        self._diagnostics = self.listen(DiagnosticArray, "diagnostics")
        self.jump(self.time)

    def start(self, node_class, remap=None, name=None, namespace="", **parameters):
        node = self.graph.add(node_class, {"use_sim_time": True, **parameters}, remap, name, namespace)
        self.jump(self.time)
        return node

    def listen(self, kind, topic, qos=RELIABLE):
        """A list that every message on the topic is appended to."""
        heard = []
        self.probe.subscribe(kind, topic, heard.append, qos)
        self.graph.settle()
        return heard

    def publish(self, topic, message, qos=RELIABLE):
        if topic not in self._publishers:
            self._publishers[topic] = self.probe.publisher(type(message), topic, qos)
        self._publishers[topic].publish(message)
        self.graph.settle()

    def send_tf(self, links, static=False, time=None):
        """Links are {(parent, child): pose}."""
        if static:
            self.tf.send_static(links)
        else:
            self.tf.send(convert.to_stamp(self.time if time is None else time), links)
        self.graph.settle()

    def header(self, frame, time=None):
        return self.probe.header(frame, convert.to_stamp(self.time if time is None else time))

    def jump(self, time):
        self.time = round(time, 9)
        self._clock.publish(Clock(clock=convert.to_stamp(self.time)))
        self.graph.settle()

    def wait(self, seconds, step=0.05):
        for _ in range(round(seconds / step)):
            self.jump(self.time + step)

    def call(self, kind, service, request=None):
        client = self.probe.create_client(kind, service)
        assert client.wait_for_service(60)
        future = client.call_async(request or kind.Request())
        for _ in range(600):
            if not future.done():
                self.graph.serve(0.1)
        self.probe.destroy_client(client)
        return future.result()

    def set(self, node, **parameters):
        """Change parameters at run time; the result has `successful` and `reason`."""
        result = node.set_parameters_atomically([Parameter(k, value=v) for k, v in parameters.items()])
        self.graph.settle()
        return result

    def said(self, node):
        """Everything that the node has said on `diagnostics`, as one text."""
        statuses = (status for message in self._diagnostics for status in message.status)
        return "\n".join(status.message for status in statuses if status.name == node.get_name())
