# The factory's acceptance test:
#   plctwin run examples/factory/plant.yaml --scenario examples/factory/checks.yaml
until: 100s
steps:
  # It starts by itself, and fills a bottle a second.
  - { at: 1s, device: shift-log, expect: { line: '05.01.26 06:00:00  Order  1001 started' } }
  - { at: 1s, device: operator, expect: { line 1: FILLER, line 4: Running } }
  - { at: 6500ms, device: filler, expect: { bottles: 6, level: 68 } }

  # A jam stops it, and is logged as it comes and as it goes.
  - { at: 7500ms, device: filler, set: { JAM_SENSOR: 1 } }
  - { at: 8s, device: filler, expect: { running: 0 } }
  - { at: 8s, device: shift-log, expect: { line: '05.01.26 06:00:07  ALARM  Jam at the outfeed' } }
  - { at: 8500ms, device: filler, set: { JAM_SENSOR: 0 } }
  - { at: 9s, device: shift-log, expect: { line: '05.01.26 06:00:08  over   Jam at the outfeed' } }

  # The operator's commands, in either letter case.
  - { at: 10s, device: operator, send: { text: "stop\r" } }
  - { at: 12s, device: operator, expect: { line 4: Stopped by the operator, line 7: '>', line 8: Done. } }
  - { at: 12s, device: operator, send: { text: "HURRY UP PLEASE\r" } }
  - { at: 14s, device: operator, expect: { line 4: Stopped by the operator, line 8: That is not a command. } }
  - { at: 14s, device: operator, send: { text: "START\r" } }
  - { at: 16s, device: operator, expect: { line 4: Running } }

  # The MES starts another order.
  - { at: 20500ms, device: filler, set: { order: 4711 } }
  - { at: 20900ms, device: shift-log, expect: { line: '05.01.26 06:00:20  Order  4711 started' } }
  - { at: 20900ms, device: filler, expect: { bottles: 0 } }

  # A crate askew blocks the palletiser for 10 s. The hold reaches the filler over both cables.
  - { at: 30s, device: palletiser, set: { CRATE_ASKEW: 1 } }
  - { at: 30040ms, device: palletiser, set: { CRATE_ASKEW: 0 } }
  - { at: 31s, device: packer, expect: { hold: 1 } }
  - { at: 36s, device: filler, expect: { held: 1, running: 0 } }
  - { at: 46s, device: filler, expect: { held: 0, running: 1 } }

  # The filler does not run blind.
  - { at: 50s, device: packer-cable, fault: cut, for: 10s }
  - { at: 59s, device: operator, expect: { line 4: No link to the packer } }
  - { at: 70s, device: filler, expect: { link-down: 0, running: 1 } }

  # Pallets have reached the warehouse over MAP.
  - { at: 99s, device: palletiser, expect: { pallets: 2, booked: 1 } }
  - { at: 99s, device: warehouse, expect: { stock: 2 } }
