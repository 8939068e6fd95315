; The warehouse keeps pallets until there are six, and a lorry takes them. Its R500MAP writes PALLETS without any
; help from this program.

DEF DM1.D0,-PALLETS             ; from the palletiser: all its pallets, modulo 65536
DEF DM1.D2,-SHIPPED
DEF DM1.D4,-STOCK
DEF DM1.D6,-LORRIES

        L   W   -PALLETS,A
        SUB W   -SHIPPED,A
        T   W   A,-STOCK
        CPLA W  6,A
        JPCY    end
        L   W   -PALLETS,A
        T   W   A,-SHIPPED
        L   W   -LORRIES,A
        INC W   A,1
        T   W   A,-LORRIES
end:    EP
