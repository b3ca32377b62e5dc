<?xml version="1.0"?>
<robot name="epuck">
  <link name="base_link">
    <visual>
      <origin xyz="0 0 0.025" />
      <geometry>
        <cylinder radius="0.037" length="0.05" />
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
        <cylinder radius="0.02" length="0.006" />
      </geometry>
    </visual>
  </link>
  <joint name="left_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="left_wheel" />
    <origin xyz="0 0.026 0.02" rpy="0 0 0" />
    <axis xyz="0 1 0" />
  </joint>
  <link name="right_wheel">
    <visual>
      <origin rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.02" length="0.006" />
      </geometry>
    </visual>
  </link>
  <joint name="right_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="right_wheel" />
    <origin xyz="0 -0.026 0.02" rpy="0 0 0" />
    <axis xyz="0 1 0" />
  </joint>
  <link name="ps0" />
  <joint name="ps0_joint" type="fixed">
    <parent link="base_link" />
    <child link="ps0" />
    <origin xyz="0.03 -0.01 0.033" rpy="0 0 -0.3002" />
  </joint>
  <link name="ps1" />
  <joint name="ps1_joint" type="fixed">
    <parent link="base_link" />
    <child link="ps1" />
    <origin xyz="0.022 -0.025 0.033" rpy="0 0 -0.8011" />
  </joint>
  <link name="ps2" />
  <joint name="ps2_joint" type="fixed">
    <parent link="base_link" />
    <child link="ps2" />
    <origin xyz="0 -0.031 0.033" rpy="0 0 -1.5708" />
  </joint>
  <link name="ps3" />
  <joint name="ps3_joint" type="fixed">
    <parent link="base_link" />
    <child link="ps3" />
    <origin xyz="-0.03 -0.015 0.033" rpy="0 0 -2.6442" />
  </joint>
  <link name="ps4" />
  <joint name="ps4_joint" type="fixed">
    <parent link="base_link" />
    <child link="ps4" />
    <origin xyz="-0.03 0.015 0.033" rpy="0 0 2.6389" />
  </joint>
  <link name="ps5" />
  <joint name="ps5_joint" type="fixed">
    <parent link="base_link" />
    <child link="ps5" />
    <origin xyz="0 0.031 0.033" rpy="0 0 1.5708" />
  </joint>
  <link name="ps6" />
  <joint name="ps6_joint" type="fixed">
    <parent link="base_link" />
    <child link="ps6" />
    <origin xyz="0.022 0.025 0.033" rpy="0 0 0.7994" />
  </joint>
  <link name="ps7" />
  <joint name="ps7_joint" type="fixed">
    <parent link="base_link" />
    <child link="ps7" />
    <origin xyz="0.03 0.01 0.033" rpy="0 0 0.2985" />
  </joint>
  <link name="tof" />
  <joint name="tof_joint" type="fixed">
    <parent link="base_link" />
    <child link="tof" />
    <origin xyz="0.034 -0.0018 0.033" rpy="0 0 0" />
  </joint>
  <link name="ls0" />
  <joint name="ls0_joint" type="fixed">
    <parent link="base_link" />
    <child link="ls0" />
    <origin xyz="0.03 -0.01 0.033" rpy="0 0 -0.3002" />
  </joint>
  <link name="ls1" />
  <joint name="ls1_joint" type="fixed">
    <parent link="base_link" />
    <child link="ls1" />
    <origin xyz="0.022 -0.025 0.033" rpy="0 0 -0.8011" />
  </joint>
  <link name="ls2" />
  <joint name="ls2_joint" type="fixed">
    <parent link="base_link" />
    <child link="ls2" />
    <origin xyz="0 -0.031 0.033" rpy="0 0 -1.5708" />
  </joint>
  <link name="ls3" />
  <joint name="ls3_joint" type="fixed">
    <parent link="base_link" />
    <child link="ls3" />
    <origin xyz="-0.03 -0.015 0.033" rpy="0 0 -2.6442" />
  </joint>
  <link name="ls4" />
  <joint name="ls4_joint" type="fixed">
    <parent link="base_link" />
    <child link="ls4" />
    <origin xyz="-0.03 0.015 0.033" rpy="0 0 2.6389" />
  </joint>
  <link name="ls5" />
  <joint name="ls5_joint" type="fixed">
    <parent link="base_link" />
    <child link="ls5" />
    <origin xyz="0 0.031 0.033" rpy="0 0 1.5708" />
  </joint>
  <link name="ls6" />
  <joint name="ls6_joint" type="fixed">
    <parent link="base_link" />
    <child link="ls6" />
    <origin xyz="0.022 0.025 0.033" rpy="0 0 0.7994" />
  </joint>
  <link name="ls7" />
  <joint name="ls7_joint" type="fixed">
    <parent link="base_link" />
    <child link="ls7" />
    <origin xyz="0.03 0.01 0.033" rpy="0 0 0.2985" />
  </joint>
  <link name="gs0" />
  <joint name="gs0_joint" type="fixed">
    <parent link="base_link" />
    <child link="gs0" />
    <origin xyz="0.03 0.01 0.00325" rpy="0 0 0" />
  </joint>
  <link name="gs1" />
  <joint name="gs1_joint" type="fixed">
    <parent link="base_link" />
    <child link="gs1" />
    <origin xyz="0.03 0 0.00325" rpy="0 0 0" />
  </joint>
  <link name="gs2" />
  <joint name="gs2_joint" type="fixed">
    <parent link="base_link" />
    <child link="gs2" />
    <origin xyz="0.03 -0.01 0.00325" rpy="0 0 0" />
  </joint>
  <link name="camera" />
  <joint name="camera_joint" type="fixed">
    <parent link="base_link" />
    <child link="camera" />
    <origin xyz="0.03 0 0.028" rpy="0 0 0" />
  </joint>
  <link name="bumper" />
  <joint name="bumper_joint" type="fixed">
    <parent link="base_link" />
    <child link="bumper" />
    <origin xyz="0 0 0.05" rpy="0 0 0" />
  </joint>
  <link name="imu" />
  <joint name="imu_joint" type="fixed">
    <parent link="base_link" />
    <child link="imu" />
    <origin xyz="0 0 0.05" rpy="0 0 0" />
  </joint>
  <link name="compass" />
  <joint name="compass_joint" type="fixed">
    <parent link="base_link" />
    <child link="compass" />
    <origin xyz="0 0 0.05" rpy="0 0 0" />
  </joint>
  <link name="gps" />
  <joint name="gps_joint" type="fixed">
    <parent link="base_link" />
    <child link="gps" />
    <origin xyz="0 0 0.05" rpy="0 0 0" />
  </joint>
  <webots>
    <device reference="ps0">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ps1">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ps2">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ps3">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ps4">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ps5">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ps6">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ps7">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="tof">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="robolab ls0">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="robolab ls1">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="robolab ls2">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="robolab ls3">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="robolab ls4">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="robolab ls5">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="robolab ls6">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="robolab ls7">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="gs0">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="gs1">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="gs2">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="camera">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="robolab imu">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="robolab compass">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="robolab gps">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <plugin type="robolab_ros.webots.plugin.Plugin">
      <node>{"parameters": {"robot": "epuck", "use_sim_time": true}}</node>
    </plugin>
  </webots>
</robot>
