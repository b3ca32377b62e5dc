<?xml version="1.0"?>
<robot name="khepera4">
  <link name="base_link">
    <visual>
      <origin xyz="0 0 0.029" />
      <geometry>
        <cylinder radius="0.07" length="0.058" />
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
        <cylinder radius="0.021" length="0.0063" />
      </geometry>
    </visual>
  </link>
  <joint name="left_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="left_wheel" />
    <origin xyz="0 0.0527 0.021" rpy="0 0 0" />
    <axis xyz="0 1 0" />
  </joint>
  <link name="right_wheel">
    <visual>
      <origin rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.021" length="0.0063" />
      </geometry>
    </visual>
  </link>
  <joint name="right_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="right_wheel" />
    <origin xyz="0 -0.0527 0.021" rpy="0 0 0" />
    <axis xyz="0 1 0" />
  </joint>
  <link name="front_infrared_sensor" />
  <joint name="front_infrared_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="front_infrared_sensor" />
    <origin xyz="0.07 0 0.014" rpy="0 0 0" />
  </joint>
  <link name="front_left_infrared_sensor" />
  <joint name="front_left_infrared_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="front_left_infrared_sensor" />
    <origin xyz="0.0495 0.0495 0.014" rpy="0 0 0.7854" />
  </joint>
  <link name="left_infrared_sensor" />
  <joint name="left_infrared_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="left_infrared_sensor" />
    <origin xyz="0 0.07 0.014" rpy="0 0 1.5708" />
  </joint>
  <link name="rear_left_infrared_sensor" />
  <joint name="rear_left_infrared_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="rear_left_infrared_sensor" />
    <origin xyz="-0.0495 0.0495 0.014" rpy="0 0 2.3562" />
  </joint>
  <link name="rear_infrared_sensor" />
  <joint name="rear_infrared_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="rear_infrared_sensor" />
    <origin xyz="-0.07 0 0.014" rpy="0 0 3.1416" />
  </joint>
  <link name="rear_right_infrared_sensor" />
  <joint name="rear_right_infrared_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="rear_right_infrared_sensor" />
    <origin xyz="-0.0495 -0.0495 0.014" rpy="0 0 -2.3562" />
  </joint>
  <link name="right_infrared_sensor" />
  <joint name="right_infrared_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="right_infrared_sensor" />
    <origin xyz="0 -0.07 0.014" rpy="0 0 -1.5708" />
  </joint>
  <link name="front_right_infrared_sensor" />
  <joint name="front_right_infrared_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="front_right_infrared_sensor" />
    <origin xyz="0.0495 -0.0495 0.014" rpy="0 0 -0.7854" />
  </joint>
  <link name="left_ultrasonic_sensor" />
  <joint name="left_ultrasonic_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="left_ultrasonic_sensor" />
    <origin xyz="0 0.07 0.045" rpy="0 0 1.5708" />
  </joint>
  <link name="front_left_ultrasonic_sensor" />
  <joint name="front_left_ultrasonic_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="front_left_ultrasonic_sensor" />
    <origin xyz="0.05 0.05 0.045" rpy="0 0 0.7854" />
  </joint>
  <link name="front_ultrasonic_sensor" />
  <joint name="front_ultrasonic_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="front_ultrasonic_sensor" />
    <origin xyz="0.07 0 0.045" rpy="0 0 0" />
  </joint>
  <link name="front_right_ultrasonic_sensor" />
  <joint name="front_right_ultrasonic_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="front_right_ultrasonic_sensor" />
    <origin xyz="0.05 -0.05 0.045" rpy="0 0 -0.7854" />
  </joint>
  <link name="right_ultrasonic_sensor" />
  <joint name="right_ultrasonic_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="right_ultrasonic_sensor" />
    <origin xyz="0 -0.07 0.045" rpy="0 0 -1.5708" />
  </joint>
  <link name="ground_left_infrared_sensor" />
  <joint name="ground_left_infrared_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="ground_left_infrared_sensor" />
    <origin xyz="0.02 0.0585 0.004" rpy="0 0 0" />
  </joint>
  <link name="ground_front_left_infrared_sensor" />
  <joint name="ground_front_left_infrared_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="ground_front_left_infrared_sensor" />
    <origin xyz="0.062 0.01 0.004" rpy="0 0 0" />
  </joint>
  <link name="ground_front_right_infrared_sensor" />
  <joint name="ground_front_right_infrared_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="ground_front_right_infrared_sensor" />
    <origin xyz="0.062 -0.01 0.004" rpy="0 0 0" />
  </joint>
  <link name="ground_right_infrared_sensor" />
  <joint name="ground_right_infrared_sensor_joint" type="fixed">
    <parent link="base_link" />
    <child link="ground_right_infrared_sensor" />
    <origin xyz="0.02 -0.0585 0.004" rpy="0 0 0" />
  </joint>
  <link name="camera" />
  <joint name="camera_joint" type="fixed">
    <parent link="base_link" />
    <child link="camera" />
    <origin xyz="0.065 0 0.03" rpy="0 0 0" />
  </joint>
  <link name="bumper" />
  <joint name="bumper_joint" type="fixed">
    <parent link="base_link" />
    <child link="bumper" />
    <origin xyz="0 0 0.058" rpy="0 0 0" />
  </joint>
  <link name="imu" />
  <joint name="imu_joint" type="fixed">
    <parent link="base_link" />
    <child link="imu" />
    <origin xyz="0 0 0.058" rpy="0 0 0" />
  </joint>
  <link name="compass" />
  <joint name="compass_joint" type="fixed">
    <parent link="base_link" />
    <child link="compass" />
    <origin xyz="0 0 0.058" rpy="0 0 0" />
  </joint>
  <link name="gps" />
  <joint name="gps_joint" type="fixed">
    <parent link="base_link" />
    <child link="gps" />
    <origin xyz="0 0 0.058" rpy="0 0 0" />
  </joint>
  <webots>
    <device reference="front infrared sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="front left infrared sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="left infrared sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="rear left infrared sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="rear infrared sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="rear right infrared sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="right infrared sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="front right infrared sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="left ultrasonic sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="front left ultrasonic sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="front ultrasonic sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="front right ultrasonic sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="right ultrasonic sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ground left infrared sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ground front left infrared sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ground front right infrared sensor">
      <ros>
        <enabled>false</enabled>
      </ros>
    </device>
    <device reference="ground right infrared sensor">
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
      <node>{"parameters": {"robot": "khepera4", "use_sim_time": true}}</node>
    </plugin>
  </webots>
</robot>
