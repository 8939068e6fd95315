; The palletiser stacks four crates on a pallet, and books each full pallet into the warehouse.

; The pusher works while a crate is askew, and for 10 s more. No crates may come meanwhile.
        A   B   -CRATE_ASKEW
        L   W   T#10s,A
        SF      A,-T_CLEARING
        A   B   -T_CLEARING
        =   B   -CLEARING
        =   B   -BLOCKED

; The conveyor holds 10 crates. A greater difference means that one side's memory was cleared.
        L   W   -CRATES,A
        SUB W   -STACKED,A
        JPZ     report
        CPLA W  10,A
        JPCZ    lift
        L   W   -CRATES,A
        T   W   A,-STACKED
        JP      report

; A lift takes 500 ms.
lift:   AN  B   -CLEARING
        AN  B   -T_LIFT
        =   B   -LIFT
        L   W   T#500ms,A
        SR      A,-T_LIFT
        O   B   -LIFT
        O   B   -CLEARING
        JPC     report
        L   W   -STACKED,A
        INC W   A,1
        T   W   A,-STACKED
        L   W   -ON_PALLET,A
        INC W   A,1
        CPLA W  4,A
        JPM     stacked
        L   W   -PALLETS,A
        INC W   A,1
        T   W   A,-PALLETS
        L   W   0,A
stacked:
        T   W   A,-ON_PALLET

; While a partner cannot be reached, try again every two seconds.
report: (
        ON  B   -LINKED
        ON  B   -BOOKED
        )
        AN  B   -T_RETRY
        =   B   -RETRY
        L   W   T#2s,A
        SPE     A,-T_RETRY

        CM      -REPORT,8
        P0  W   16#0001                 ; interface 0, channel 1: Ethernet
        P1  W   0
        P2  W   2#001
        P3  W   -BLOCKED                ; the whole word that starts with this bit
        P4  W   -TOLD_BLOCKED
        P5  B   -RETRY
        P6  B   -REPORTING
        P7  B   -LINKED

; MAP needs a connection first. Error 6401H says that it is still open, as it is after a STOP.
        A   B   -CONNECTED
        JPC     book
        CM      -REPORT,8
        P0  W   16#0100                 ; interface 1: the R500MAP
        P1  W   1
        P2  W   2#010
        P3  W   0                       ; nothing to watch: only RETRY starts this job
        P4  W   -UNUSED
        P5  B   -RETRY
        P6  B   -CONNECTING
        P7  B   -CONNECTED
        L   W   -JOB_ERROR,A
        CPLA W  16#6401,A
        A   B   -ZERO
        S   B   -CONNECTED
        A   B   -CONNECTED
        =   B   -RETRY                  ; the new connection is used at once
        JPCI    end

book:   CM      -REPORT,8
        P0  W   16#0100
        P1  W   2
        P2  W   2#100
        P3  W   -PALLETS
        P4  W   -TOLD_PALLETS
        P5  B   -RETRY
        P6  B   -BOOKING
        P7  B   -BOOKED
        AN  B   -BOOKING
        AN  B   -BOOKED
        R   B   -CONNECTED              ; the Write has failed
end:    EP
