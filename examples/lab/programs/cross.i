// One block: the triple product u . (v x w) of three vectors at 1024.
//SIM INPUT: -i 1024 2 -1 3 4 0 5 -2 7 1
//OUTPUT: 28
    loadI 1024 => rp
    loadAI rp, 0 => rux
    loadAI rp, 4 => ruy
    loadAI rp, 8 => ruz
    loadAI rp, 12 => rvx
    loadAI rp, 16 => rvy
    loadAI rp, 20 => rvz
    loadAI rp, 24 => rwx
    loadAI rp, 28 => rwy
    loadAI rp, 32 => rwz
    mult rvy, rwz => r1
    mult rvz, rwy => r2
    mult rvz, rwx => r3
    mult rvx, rwz => r4
    mult rvx, rwy => r5
    mult rvy, rwx => r6
    sub r1, r2 => rcx
    sub r3, r4 => rcy
    sub r5, r6 => rcz
    mult rux, rcx => r7
    mult ruy, rcy => r8
    mult ruz, rcz => r9
    add r7, r8 => r10
    add r10, r9 => rvolume
    write rvolume
