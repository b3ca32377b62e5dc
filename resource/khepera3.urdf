<?xml version="1.0"?>
<robot name="khepera3">
  <link name="base_link">
    <visual>
      <origin xyz="0 0 0.035" />
      <geometry>
        <cylinder radius="0.0675" length="0.07" />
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
        <cylinder radius="0.0212" length="0.00636" />
      </geometry>
    </visual>
  </link>
  <joint name="left_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="left_wheel" />
    <origin xyz="0 0.0458 0.0212" rpy="0 0 0" />
    <axis xyz="0 1 0" />
  </joint>
  <link name="right_wheel">
    <visual>
      <origin rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.0212" length="0.00636" />
      </geometry>
    </visual>
  </link>
  <joint name="right_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="right_wheel" />
    <origin xyz="0 -0.0458 0.0212" rpy="0 0 0" />
    <axis xyz="0 1 0" />
  </joint>
  <link name="ds0" />
  <joint name="ds0_joint" type="fixed">
    <parent link="base_link" />
    <child link="ds0" />
    <origin xyz="-0.0404 0.0496 0.027" rpy="0 0 2.255" />
  </joint>
  <link name="ds1" />
  <joint name="ds1_joint" type="fixed">
    <parent link="base_link" />
    <child link="ds1" />
    <origin xyz="0.0148 0.063 0.027" rpy="0 0 1.3387" />
  </joint>
  <link name="ds2" />
  <joint name="ds2_joint" type="fixed">
    <parent link="base_link" />
    <child link="ds2" />
    <origin xyz="0.0488 0.0454 0.027" rpy="0 0 0.747" />
  </joint>
  <link name="ds3" />
  <joint name="ds3_joint" type="fixed">
    <parent link="base_link" />
    <child link="ds3" />
    <origin xyz="0.0656 0.0155 0.027" rpy="0 0 0.2321" />
  </joint>
  <link name="ds4" />
  <joint name="ds4_joint" type="fixed">
    <parent link="base_link" />
    <child link="ds4" />
    <origin xyz="0.0656 -0.0155 0.027" rpy="0 0 -0.2339" />
  </joint>
  <link name="ds5" />
  <joint name="ds5_joint" type="fixed">
    <parent link="base_link" />
    <child link="ds5" />
    <origin xyz="0.0488 -0.0454 0.027" rpy="0 0 -0.7487" />
  </joint>
  <link name="ds6" />
  <joint name="ds6_joint" type="fixed">
    <parent link="base_link" />
    <child link="ds6" />
    <origin xyz="0.0148 -0.063 0.027" rpy="0 0 -1.3404" />
  </joint>
  <link name="ds7" />
  <joint name="ds7_joint" type="fixed">
    <parent link="base_link" />
    <child link="ds7" />
    <origin xyz="-0.0404 -0.0496 0.027" rpy="0 0 -2.4574" />
  </joint>
  <link name="ds8" />
  <joint name="ds8_joint" type="fixed">
    <parent link="base_link" />
    <child link="ds8" />
    <origin xyz="-0.055 0 0.027" rpy="0 0 3.1416" />
  </joint>
  <link name="ds9" />
  <joint name="ds9_joint" type="fixed">
    <parent link="base_link" />
    <child link="ds9" />
    <origin xyz="0.06 -0.0099 0.015" rpy="0 0 0" />
  </joint>
  <link name="ds10" />
  <joint name="ds10_joint" type="fixed">
    <parent link="base_link" />
    <child link="ds10" />
    <origin xyz="0.06 0.0099 0.015" rpy="0 0 0" />
  </joint>
  <link name="us0" />
  <joint name="us0_joint" type="fixed">
    <parent link="base_link" />
    <child link="us0" />
    <origin xyz="0.0048 0.0596 0.046" rpy="0 0 1.5708" />
  </joint>
  <link name="us1" />
  <joint name="us1_joint" type="fixed">
    <parent link="base_link" />
    <child link="us1" />
    <origin xyz="0.0427 0.0444 0.046" rpy="0 0 0.8046" />
  </joint>
  <link name="us2" />
  <joint name="us2_joint" type="fixed">
    <parent link="base_link" />
    <child link="us2" />
    <origin xyz="0.0564 0 0.046" rpy="0 0 0" />
  </joint>
  <link name="us3" />
  <joint name="us3_joint" type="fixed">
    <parent link="base_link" />
    <child link="us3" />
    <origin xyz="0.0427 -0.0444 0.046" rpy="0 0 -0.8063" />
  </joint>
  <link name="us4" />
  <joint name="us4_joint" type="fixed">
    <parent link="base_link" />
    <child link="us4" />
    <origin xyz="0.0048 -0.0596 0.046" rpy="0 0 -1.5708" />
  </joint>
  <link name="bumper" />
  <joint name="bumper_joint" type="fixed">
    <parent link="base_link" />
    <child link="bumper" />
    <origin xyz="0 0 0.07" rpy="0 0 0" />
  </joint>
  <link name="imu" />
  <joint name="imu_joint" type="fixed">
    <parent link="base_link" />
    <child link="imu" />
    <origin xyz="0 0 0.07" rpy="0 0 0" />
  </joint>
  <link name="compass" />
  <joint name="compass_joint" type="fixed">
    <parent link="base_link" />
    <child link="compass" />
    <origin xyz="0 0 0.07" rpy="0 0 0" />
  </joint>
  <link name="gps" />
  <joint name="gps_joint" type="fixed">
    <parent link="base_link" />
    <child link="gps" />
    <origin xyz="0 0 0.07" rpy="0 0 0" />
  </joint>
  <webots>
    <device reference="ds0">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ds1">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ds2">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ds3">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ds4">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ds5">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ds6">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ds7">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ds8">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ds9">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ds10">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="us0">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="us1">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="us2">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="us3">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="us4">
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
      <node>{"parameters": {"robot": "khepera3", "use_sim_time": true}}</node>
    </plugin>
  </webots>
</robot>
