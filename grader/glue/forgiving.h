/* Goes before a source that did not compile. It gives what other compilers, and other releases of
 * this one, give without being asked. */
#include <assert.h>
#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

#ifdef __cplusplus
#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <memory>
#include <stdexcept>
#include <string>
#if __cplusplus >= 201103L
#include <cstdint>
#endif
#elif __STDC_VERSION__ < 202311L /* in which these became keywords */
#include <stdalign.h>
#include <stdbool.h>
#define nullptr ((void *)0)
#define constexpr const
#endif
