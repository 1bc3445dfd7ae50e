version: 1
name: axis
extends: lxm23a
canopen: { on_error: stopped, read_time: 0s }
application:
  servo: { peak_torque: 500, run_up: 400ms, velocity_unit: per_second, ramp_unit: per_second }
