/* The grader includes this first when it retries a source file that did not compile. It supplies
 * the headers and keywords that the student's own compiler may have provided without an
 * #include. */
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
#elif __STDC_VERSION__ < 202311L /* C23 made these keywords */
#include <stdalign.h>
#include <stdbool.h>
#define nullptr ((void *)0)
#define constexpr const
#endif
