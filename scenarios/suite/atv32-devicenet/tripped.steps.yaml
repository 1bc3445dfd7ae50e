# Reads over the explicit connection that the drive has tripped CnF with $cause.
steps:
  - get_attribute:
      values: { supervisor.faulted: 1, supervisor.fault_code: 0x7520, interface.fault_cause: $cause }
