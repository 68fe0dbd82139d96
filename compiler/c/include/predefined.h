/* What is defined before the first line of every file. Only #define may stand here. */
#define __ILOCC__ 1
#define __STDC__ 1
#define __STDC_HOSTED__ 1
#define __STDC_VERSION__ 199901L
#define __STDC_NO_ATOMICS__ 1
#define __STDC_NO_COMPLEX__ 1
#define __STDC_NO_THREADS__ 1
#define __STDC_NO_VLA__ 1

/* Fixed, so that the same input always gives the same output. */
#define __DATE__ "Jan  1 1970"
#define __TIME__ "00:00:00"

/* The machine, in gcc's words. */
#define __ILP32__ 1
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __ORDER_PDP_ENDIAN__ 3412
#define __BYTE_ORDER__ 1234
#define __CHAR_BIT__ 8
#define __SCHAR_MAX__ 127
#define __SHRT_MAX__ 32767
#define __INT_MAX__ 2147483647
#define __LONG_MAX__ 2147483647L
#define __LONG_LONG_MAX__ 9223372036854775807LL
#define __SIZE_MAX__ 4294967295U
#define __PTRDIFF_MAX__ 2147483647
#define __SIZEOF_SHORT__ 2
#define __SIZEOF_INT__ 4
#define __SIZEOF_LONG__ 4
#define __SIZEOF_LONG_LONG__ 8
#define __SIZEOF_POINTER__ 4
#define __SIZEOF_SIZE_T__ 4
#define __SIZEOF_FLOAT__ 4
#define __SIZEOF_DOUBLE__ 8
#define __SIZEOF_LONG_DOUBLE__ 8
#define __SIZE_TYPE__ unsigned int
#define __PTRDIFF_TYPE__ int
#define __WCHAR_TYPE__ int
#define __INTPTR_TYPE__ int
#define __UINTPTR_TYPE__ unsigned int
#define __INTMAX_TYPE__ long long
#define __UINTMAX_TYPE__ unsigned long long
#define __INT8_TYPE__ signed char
#define __INT16_TYPE__ short
#define __INT32_TYPE__ int
#define __INT64_TYPE__ long long
#define __UINT8_TYPE__ unsigned char
#define __UINT16_TYPE__ unsigned short
#define __UINT32_TYPE__ unsigned int
#define __UINT64_TYPE__ unsigned long long
#define __INT_LEAST8_TYPE__ signed char
#define __INT_LEAST16_TYPE__ short
#define __INT_LEAST32_TYPE__ int
#define __INT_LEAST64_TYPE__ long long
#define __UINT_LEAST8_TYPE__ unsigned char
#define __UINT_LEAST16_TYPE__ unsigned short
#define __UINT_LEAST32_TYPE__ unsigned int
#define __UINT_LEAST64_TYPE__ unsigned long long
#define __FLT_MANT_DIG__ 24
#define __FLT_EPSILON__ 0x1p-23F
#define __FLT_MIN__ 0x1p-126F
#define __FLT_MAX__ 0x1.fffffep127F
#define __DBL_MANT_DIG__ 53
#define __DBL_EPSILON__ 0x1p-52
#define __DBL_MIN__ 0x1p-1022
#define __DBL_MAX__ 0x1.fffffffffffffp1023

/* gcc's built-ins that are no functions. */
#define __builtin_va_list __typeof__(char *)
#define __builtin_va_start(list, ...) ((void)((list) = __builtin_va_arguments()))
#define __builtin_va_copy(to, from) ((void)((to) = (from)))
#define __builtin_va_end(list) ((void)(list))
#define __va_copy __builtin_va_copy
#define __builtin_types_compatible_p(a, b) \
    _Generic((const volatile __typeof__(a) *)0, const volatile __typeof__(b) *: 1, default: 0)
#define __builtin_choose_expr(test, then, otherwise) \
    _Generic((char (*)[1 + !(test)])0, char (*)[1]: then, default: otherwise)
#define __builtin_trap() __builtin_abort()
#define __builtin_unreachable() __builtin_abort()
#define __builtin_prefetch(address, ...) ((void)(address))
#define __builtin_inf() 1e999
#define __builtin_inff() 1e999F
#define __builtin_huge_val() 1e999
#define __builtin_huge_valf() 1e999F
#define __builtin_nan(payload) (-(0.0 / 0.0)) /* the quotient itself is negative */
#define __builtin_nanf(payload) (-(0.0F / 0.0F))
