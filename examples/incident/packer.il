; The packer runs its conveyor only while it hears from the filler, whose R500 telegrams write a count into DM 10.

DEF I0.0,-START                 ; push button
DEF O0.0,-CONVEYOR
DEF DM10.D0,-BEAT
DEF M2,-LAST_BEAT
DEF M4.0,-SILENT                ; no new count has come in this scan
DEF M4.1,-LINK_LOST             ; stays set until START is pressed
DEF T1,-WATCHDOG
DEF SM31.7,-EQUAL

        L   W   -BEAT,A
        CPLA W  -LAST_BEAT,A
        A   B   -EQUAL
        =   B   -SILENT
        T   W   A,-LAST_BEAT

        L   W   T#30s,A
        A   B   -SILENT
        SR      A,-WATCHDOG
        A   B   -WATCHDOG
        S   B   -LINK_LOST

        A   B   -START
        R   B   -LINK_LOST
        S   B   -CONVEYOR
        A   B   -LINK_LOST
        R   B   -CONVEYOR
        EP
