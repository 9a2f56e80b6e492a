"""Programs that `run` is timed on. They are model-written, after the engine was tuned."""

from isaldbg import assemble

PRIMES = assemble("""
; How many primes there are up to n, by trial division.
; @test [1] -> [0]
; @test [100] -> [25]
    push 0 push 0 push 0                    ; the ring is  n count d tmp
candidate:
    L1 Mtp Msp Ns As branch start
    D D Np D H
start:
    Pp L1 Np
divisor:
    L1 Msp Pp Mtp Aa Np                     ; d += 1
    Mtp Pt Msp Ns Ad Mst Mtp As             ; d - n / d
    Msp Ib Aq branch prime
    D Pp Mtp Pt Msp Ns Ad Msp Am Mtp Ns As  ; the remainder
    branch divisor
    jump next
prime:
    D Pp L1 Msp Pp Pp Mtp Aa Np Np          ; count += 1
next:
    L1 Mtp Np Msp As Pp jump candidate      ; n -= 1
""")

ACKERMANN = assemble("""
; @test [2, 3] -> [9]
; @test [3, 3] -> [61]
    call ack H
; @function ack 2 -> 1
ack:
    branch m_positive
    L1 Msp Mtp Nt Aa Np D Pp R              ; n + 1
m_positive:
    Np branch both_positive
    L1 Mtp Pp Msp As call ack R             ; ack(m - 1, 1)
both_positive:
    Msp Ps Ii Csp Ns push 1 Mtp As Pp
    call ack                                ; ack(m, n - 1)
    Msp Pp Csp Np L1 Mtp Pp Pp Msp As
    Np Np D Pp Pp call ack R                ; ack(m - 1, that)
""")

BUBBLE_SORT = assemble("""
; Sorts n positive numbers, which follow n.
; @test [4, 5, 2, 9, 1] -> [1, 2, 5, 9]
    Pp Ii Np                                ; a zero marks the end
round:
    Np
pair:
    Np branch compare
    L1 Mtp Np Msp As Zt branch round        ; n -= 1
    D Pp D H
compare:
    Mtp Msp Ps Ii As Msp Ib Aq branch swap
    Pp D D Pp jump pair
swap:
    D Pp Mtp Pt Mst Ps Csp Cts Cpt D Pp jump pair
""")

DIGIT_SUM = assemble("""
; @test [90817] -> [25]
    push 0 push 0 push 10 Np                ; the ring is  n total q ten
digit:
    Msp Mtp Pt Pp Pp Ad                     ; q = n / 10
    Pp Mtp Aa                               ; total += n
    Np Msp Np Mtp Am Mtp Pp Pp Msp As       ; total -= 10 * q
    Np Msp Np L10 Np Csp                    ; n = q
    branch digit
    D Np D D
""")

ALL = [PRIMES, ACKERMANN, BUBBLE_SORT, DIGIT_SUM]
