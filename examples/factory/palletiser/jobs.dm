; The palletiser's DM 20: job blocks for R5REQ, of 32 bytes each.
LENGTH=96

; Job 0 writes BLOCKED into the packer.
0   UINT 0                      ; R5REQ's result
2   UINT 16#0001                ; interface 0, channel 1
4   UINT 0                      ; job number
6   UINT 16#4101                ; output of words
8   UINT 16#4444                ; from a data module to a data module
10  UINT 12                     ; from DM 12
12  UINT 16#F0                  ;   of this ZS400,
14  UINT 2                      ;   byte 2
16  UINT 12                     ; to DM 12
18  UINT 16#F0                  ;   of the partner's ZS400,
20  UINT 2                      ;   byte 2
22  UINT 1                      ; one word
24  UINT 16#04FF                ; at the end of the partner's program, and only in RUN
26  ISTRING "192.0.2.11"

; Job 1 opens the MAP connection.
32  UINT 0
34  UINT 16#0100                ; interface 1
36  UINT 1                      ; job number
38  UINT 1                      ; communication reference
40  STRING "IN"                 ; Initiate

; Job 2 writes PALLETS into the warehouse.
64  UINT 0
66  UINT 16#0100
68  UINT 2
70  UINT 1
72  STRING "WR"                 ; Write
74  UINT 100                    ; the index under `names` in the plant file
76  UINT 6                      ; type index: unsigned16
78  UINT 16#44                  ; from a data module,
80  UINT 12                     ;   DM 12,
82  UINT 8                      ;   byte 8
