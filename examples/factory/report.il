; REPORT keeps a partner informed of one word. It starts a job whenever the word changes, and repeats a job that has
; failed. The packer and the palletiser both use it, on Ethernet and on MAP. The job blocks are in their DM 20.

PAR P0 channel  WORD VAR_INPUT          ; the interface's place in R5INIT (high byte), and its channel
PAR P1 number   WORD VAR_INPUT          ; the job's number
PAR P2 block    WORD VAR_INPUT          ; its job block: bit n stands for the 32 bytes from 32 x n
PAR P3 value    WORD VAR_INPUT          ; the word to watch
PAR P4 told     WORD VAR_IN_OUT         ; that word when the last job started
PAR P5 retry    BOOL VAR_INPUT          ; 1 for a scan: a failed job may be repeated
PAR P6 busy     BOOL VAR_IN_OUT         ; the job is under way
PAR P7 good     BOOL VAR_IN_OUT         ; the last job succeeded

DEF M100,-result
DEF M102,-refused
DEF M104,-status
DEF M106,-error
DEF SM31.1,-one

        A   B   -busy
        JPC     confirm
        L   W   -value,A
        CPLA W  -told,A
        JPN     start
        A   B   -good
        ON  B   -retry
        EMC

start:  L   W   -value,A
        T   W   A,-told
        CM      -R5REQ,6
        P0  W   16#44                   ; the job blocks are in a data module,
        P1  W   20                      ; in DM 20,
        P2  W   0                       ; from byte 0
        P3  W   -block
        P4  W   -result
        P5  W   -refused
        A   B   -one
        S   B   -busy
        EM

; R5CON gives a result once. A job that R5REQ has refused shows here as one that does not exist.
confirm:
        CM      -R5CON,5
        P0  W   -channel
        P1  W   -number
        P2  W   -result
        P3  W   -status
        P4  W   -error
        L   W   -status,A
        SLR W   A,8                     ; 0 done, 1 and 2 under way, 3 failed, 4 no such job
        JPZ     done
        CPLA W  3,A
        EMM
        A   B   -one
        R   B   -busy
        R   B   -good
        EM

done:   A   B   -one
        R   B   -busy
        S   B   -good
        EM
