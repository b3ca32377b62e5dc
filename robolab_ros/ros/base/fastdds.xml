<?xml version="1.0" encoding="UTF-8"?>
<!-- Read by Fast DDS 3 unless you have a profile of your own: see start_ros in spinning.py. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="robolab_ros" is_default_profile="true">
    <rtps>
      <propertiesPolicy>
        <properties>
          <property>
            <name>fastdds.type_propagation</name>
            <value>disabled</value>
          </property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
  <!-- An endpoint allocates its samples as it needs them. A stack has hundreds, and most are never used. -->
  <data_writer profile_name="robolab_ros_writer" is_default_profile="true">
    <topic><resourceLimitsQos><allocated_samples>1</allocated_samples></resourceLimitsQos></topic>
  </data_writer>
  <data_reader profile_name="robolab_ros_reader" is_default_profile="true">
    <topic><resourceLimitsQos><allocated_samples>1</allocated_samples></resourceLimitsQos></topic>
  </data_reader>
</profiles>
