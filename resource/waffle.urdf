<?xml version="1.0"?>
<robot name="waffle">
  <link name="base_link">
    <visual>
      <origin xyz="-0.0635 0 0.055" rpy="0 0 0" />
      <geometry>
        <box size="0.281 0.306 0.11" />
      </geometry>
      <material name="blue">
        <color rgba="0.04 0.39 0.81 1" />
      </material>
    </visual>
  </link>
  <link name="left_wheel">
    <visual>
      <origin rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.033" length="0.0099" />
      </geometry>
    </visual>
  </link>
  <joint name="left_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="left_wheel" />
    <origin xyz="0 0.1435 0.033" rpy="0 0 0" />
    <axis xyz="0 1 0" />
  </joint>
  <link name="right_wheel">
    <visual>
      <origin rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.033" length="0.0099" />
      </geometry>
    </visual>
  </link>
  <joint name="right_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="right_wheel" />
    <origin xyz="0 -0.1435 0.033" rpy="0 0 0" />
    <axis xyz="0 1 0" />
  </joint>
  <link name="base_scan" />
  <joint name="base_scan_joint" type="fixed">
    <parent link="base_link" />
    <child link="base_scan" />
    <origin xyz="-0.064 0 0.132" rpy="0 0 0" />
  </joint>
  <webots>
    <device reference="robolab lidar">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <plugin type="robolab_ros.webots.plugin.Plugin">
      <node>{"parameters": {"robot": "waffle", "use_sim_time": true}}</node>
    </plugin>
  </webots>
</robot>
