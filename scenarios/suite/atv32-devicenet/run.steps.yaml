# Polls assembly 21 every 50 ms, and waits until the drive turns at 900 rpm.
steps:
  - include: polled.steps.yaml
  - set_outputs: { net_ctrl: 1, net_ref: 1, run_forward: 1, speed_ref: 900 }
  - poll: 50ms
  - expect_inputs: { values: { state: enabled, at_reference: 1, speed_actual: 900 }, within: 1s }
