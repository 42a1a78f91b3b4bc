# R's side of RSession: answers one request at a time until the connection closes.
# A message is its length in bytes, then a serialized list.
local(envir = new.env(parent = baseenv()), {
  thirty_days <- 30 * 24 * 3600
  connection <- socketConnection(
    "127.0.0.1", as.integer(Sys.getenv("FDW_SESSION_PORT")),
    blocking = TRUE, open = "r+b", timeout = thirty_days
  )
  writeBin(charToRaw(Sys.getenv("FDW_SESSION_KEY")), connection)
  Sys.unsetenv(c("FDW_SESSION_PORT", "FDW_SESSION_KEY", "FDW_SESSION_SERVER"))

  evaluate <- function(code) eval(parse(text = code, encoding = "UTF-8"), globalenv())
  operations <- list(
    evaluate = evaluate,
    execute = function(code) {
      evaluate(code)
      NULL
    },
    set = function(name, value) {
      assign(name, value, globalenv())
      NULL
    },
    call = function(name, arguments) do.call(name, arguments, envir = globalenv())
  )

  while (length(size <- readBin(connection, "integer")) == 1) {
    request <- unserialize(readBin(connection, "raw", size))
    reply <- tryCatch(
      list(value = do.call(operations[[request[[1]]]], request[-1])),
      error = function(error) list(error = enc2utf8(conditionMessage(error)))
    )
    bytes <- serialize(reply, NULL, xdr = FALSE, version = 2)
    writeBin(c(writeBin(length(bytes), raw()), bytes), connection)
  }
})
