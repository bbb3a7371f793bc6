/* Hints to the compiler, for speed. None changes what the code does. */
#ifndef SIM_CORE_HINTS_H
#define SIM_CORE_HINTS_H

#ifdef __GNUC__
#define RARE __attribute__((cold, noinline))
#define NOT_INLINE __attribute__((noinline))
#define FLATTEN __attribute__((flatten))
#else
#define RARE
#define NOT_INLINE
#define FLATTEN
#endif

/* clang unrolls by itself. */
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 8
#define UNROLLED _Pragma("GCC unroll 4")
#else
#define UNROLLED
#endif

#endif
