/* The border with the engine. src/FdW.RBridge/Exports/Abi.cs mirrors it, field for field. */
#ifndef FDW_ABI_H
#define FDW_ABI_H

#include <stdint.h>

/* Text is in UTF-8. The data of FDW_TEXTS are one pointer for each string. */
enum { FDW_DOUBLE, FDW_INTEGER, FDW_TEXT, FDW_TEXTS };
enum { FDW_PROGRESS, FDW_MESSAGE, FDW_WARNING, FDW_ERROR };

typedef struct {
  const char *name;
  const void *data;
  int32_t kind, rows, columns, slices;
} fdw_value;

/* Each callback returns NULL or 0 when R wants to unwind. The engine must then return promptly. */
typedef struct fdw_host {
  void *(*allocate)(struct fdw_host *, const char *name, int32_t kind, int32_t rank, const int32_t *extents);
  int32_t (*sample)(struct fdw_host *, int32_t n, int32_t size, int32_t replace, const double *weights,
                    int32_t *result);
  int32_t (*notify)(struct fdw_host *, int32_t kind, const char *text, double value);
  int32_t process_id;
} fdw_host;

typedef void (*fdw_entry)(const char *operation, const fdw_value *values, int32_t count, fdw_host *host);

#endif
