; The packer puts six bottles into a crate, for as long as the palletiser takes crates.

; Hold the filler if the palletiser is blocked or cannot be reached.
        O   B   -BLOCKED
        ON  B   -LINKED
        =   B   -HOLD

; The conveyor holds 60 bottles. A greater difference means that one side's memory was cleared.
        L   W   -FILLED,A
        SUB W   -PACKED,A
        CPLA W  60,A
        JPCZ    counted
        L   W   -FILLED,A
        T   W   A,-PACKED
        L   W   0,A
counted:
        T   W   A,-WAITING

; A stroke of the gripper takes 600 ms.
        CPLA W  6,A
        JPM     report
        AN  B   -HOLD
        AN  B   -T_GRIPPER
        =   B   -GRIPPER
        L   W   T#600ms,A
        SR      A,-T_GRIPPER
        O   B   -GRIPPER
        O   B   -HOLD
        JPC     report
        L   W   -PACKED,A
        ADD W   6,A
        T   W   A,-PACKED
        L   W   -CRATES,A
        INC W   A,1
        T   W   A,-CRATES

; While the palletiser cannot be reached, try again every two seconds.
report: AN  B   -LINKED
        AN  B   -T_RETRY
        =   B   -RETRY
        L   W   T#2s,A
        SPE     A,-T_RETRY
        CM      -REPORT,8
        P0  W   16#0001                 ; interface 0, channel 1: Ethernet
        P1  W   0
        P2  W   2#001
        P3  W   -CRATES
        P4  W   -TOLD_CRATES
        P5  B   -RETRY
        P6  B   -REPORTING
        P7  B   -LINKED
        EP
