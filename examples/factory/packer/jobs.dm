; The packer's DM 20: job blocks for R5REQ, of 32 bytes each.
LENGTH=32

; Job 0 writes CRATES into the palletiser.
0   UINT 0                      ; R5REQ's result
2   UINT 16#0001                ; interface 0, channel 1
4   UINT 0                      ; job number
6   UINT 16#4101                ; output of words
8   UINT 16#4444                ; from a data module to a data module
10  UINT 12                     ; from DM 12
12  UINT 16#F0                  ;   of this ZS400,
14  UINT 0                      ;   byte 0
16  UINT 12                     ; to DM 12
18  UINT 16#F0                  ;   of the partner's ZS400,
20  UINT 0                      ;   byte 0
22  UINT 1                      ; one word
24  UINT 16#04FF                ; at the end of the partner's program, and only in RUN
26  ISTRING "192.0.2.12"
