# What really happened. An engineer would have only the stored run.
until: 3min
steps:
  - { at: 1s, device: packer, set: { START: 1 } }
  - { at: 1500ms, device: packer, set: { START: 0 } }
  # A large drive next to the cable starts up.
  - { at: 99s, device: cable, fault: noise, rate: 0.3, for: 4s }
