; After power-on and after STOP. R5INIT names the modules that get jobs, by their lines in the system table.

        CM      -R5INIT,6
        P0  W   6                       ; interface 0: the COM-E
        P1  W   7                       ; interface 1: the R500MAP
        P2  W   16#FFFF
        P3  W   16#FFFF
        P4  W   16#FFFF
        P5  W   -INIT_RESULT
        EM
