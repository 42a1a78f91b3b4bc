skip_if_not_installed("jsonlite")
golden <- golden_scripts()
files <- list.files(golden_path("results"), "[.]json$", full.names = TRUE, recursive = TRUE)
recordings <- Filter(function(recording) !recording$case$slow, lapply(files, read_golden))

replay <- function(case) {
  withr::local_options(fdw.cutoff = case$cutoff)
  golden$run_case(case, with_outside_data(golden$golden_data(case$data)), "fdw")
}

test_that("there are at least a hundred recorded cases", {
  expect_gte(length(recordings), 100)
})

for (recording in recordings) {
  test_that(paste(recording$case$name, "gives the recorded result and generator state"), {
    past <- fields_past_tolerance(replay(recording$case), recording)
    expect(length(past) == 0, toString(paste(names(past), "differs by", signif(past, 2))))
    expect_identical(golden$generator_state(), as.numeric(recording$generator))
  })
}

test_that("one entry just past its tolerance fails the replay, also in a folded field", {
  for (file in c("m8.json", "m32.json")) {
    recording <- read_golden(golden_path("results", "gaussBary", file))
    ours <- replay(recording$case)
    allowed <- recording$fields$gamma$tolerance * max(abs(recording$fields$gamma$values))
    shifted <- function(share) within(ours, gamma[2, 3] <- gamma[2, 3] + share * allowed)
    expect_length(fields_past_tolerance(shifted(0.99), recording), 0)
    expect_named(fields_past_tolerance(shifted(1.01), recording), "gamma")
  }
})

reference <- read_golden(golden_path("corrections.json"))$values
for (name in names(golden$corrections)) {
  test_that(paste(name, "is the independent value, and not the reference's"), {
    proof <- with_outside_data(golden$correction_proof(name))
    # As a ratio, since testthat compares small numbers by their absolute difference.
    relative <- function(x) if (is.numeric(x) && is.numeric(proof) && proof != 0) x / proof else x
    expect_equal(relative(golden$correction_value(name, "fdw")), relative(proof), tolerance = 1e-8)
    expect_false(isTRUE(all.equal(relative(reference[[name]]), relative(proof))))
  })
}
