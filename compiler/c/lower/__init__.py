"""From the typed tree to ILOC: the plain code of an unoptimising compiler.

A *value* is a tuple of registers: none for `void`, two for `long long` (low half first), and one
otherwise. That of a struct or an array is its address. An integer narrower than `int` is always
held extended to 32 bits.

Expressions and statements contain one another, and so these modules call one another. Where they
do, they import the module and not its names.
"""
