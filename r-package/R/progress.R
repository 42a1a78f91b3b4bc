# A bar that appears once a call has lasted a second, and leaves nothing behind.
progress_bar <- function(now = function() proc.time()[["elapsed"]]) {
  if (!isTRUE(getOption("fdw.progress", interactive()))) {
    return(list(update = function(share) NULL, clear = function() NULL))
  }
  started <- now()
  width <- 0
  draw <- function(line) {
    cat("\r", formatC(line, width = -width), if (!nzchar(line)) "\r", sep = "", file = stderr())
    width <<- nchar(line)
  }
  list(
    update = function(share) if (now() - started >= 1) draw(progress_line(share, now() - started)),
    clear = function() if (width > 0) draw("")
  )
}

progress_line <- function(share, elapsed) {
  if (share <= 0) {
    return(sprintf("Working, %s so far", duration(elapsed)))
  }
  done <- round(30 * share)
  sprintf(
    "[%s%s] %3.0f%%, %s left",
    strrep("=", done), strrep(" ", 30 - done), 100 * share, duration(elapsed * (1 - share) / share)
  )
}

duration <- function(seconds) {
  if (seconds < 100) {
    sprintf("%.0f s", ceiling(seconds))
  } else if (seconds < 6000) {
    sprintf("%.0f min", seconds / 60)
  } else {
    sprintf("%.1f h", seconds / 3600)
  }
}
