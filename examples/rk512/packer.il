; The packer only serves, so it needs no R5INIT, R5REQ or R5CON: its R500 reads and writes the data modules.
; DM 10, from the filler:  D0 bottles filled, D2 bottles ordered
; DM 11, for the filler:   D0 full cases of eight, D2 bottles still to come

        CM      DM10
        L   W   D0,A
        L   W   D2,B
        SUB W   A,B
        SLR W   A,3
        CM      DM11
        T   W   A,D0
        T   W   B,D2
        EP
