# Writes the files in this folder: Rscript make.R. The lists have the layout of each package's class.
values <- outer(1:4, c(0.5, 1.25, 2.125, 3.5, 4.75))
points <- c(400, 410, 420, 430, 440)
named <- values
dimnames(named) <- list(letters[1:4], points)

saveRDS(named, "matrix.rds")
saveRDS(t(named), "transposed.rds", compress = "xz")
frame <- data.frame(named[, 1:2], kind = factor(c("oak", "ash", "oak", "elm")), named[, 3:5])
rownames(frame) <- NULL
save(frame, file = "frame.RData", version = 2, compress = "bzip2")

fdata <- structure(
  list(data = named, argvals = points, rangeval = range(points),
       names = list(main = "Leaves", xlab = "wavelength", ylab = "absorbance")),
  class = "fdata")
fds <- structure(list(x = points, y = ts(t(named)), xname = "wavelength", yname = "absorbance"), class = "fds")
fts <- structure(
  list(x = points, y = t(values), time = ts(2001:2004, start = 2001), xname = "age", yname = "rate"),
  class = c("fts", "fds"))
one <- function(v) structure(list(t0 = 400, tP = 440, h = 10, P = 5, N = 4, values = v), class = "fData")
fData <- one(values)
mfData <- structure(
  list(N = 4, L = 2, P = 5, t0 = 400, tP = 440, fDList = list(one(values), one(-values))),
  class = "mfData")
save(fdata, fds, fts, fData, mfData, file = "classes.rda")

leaves <- list(spectra = fdata, y = data.frame(fat = c(1.5, 2.5, 4, 3), day = as.Date("2020-01-01") + 0:3))
save(leaves, file = "list.rda")
growth <- list(height = values, age = points, child = c("p", "q", "r", "s"))
save(growth, file = "plain.rda")
petrol <- data.frame(octane = c(85.5, 88, 87, 86), NIR = I(named))
save(petrol, file = "matrix_column.rda")
counts <- matrix(c(1L, NA, 3L, 4L, 5L, 6L), 2, dimnames = list(c("a", "b"), c("X1", "X2", "X4")))
saveRDS(counts, "integers.rds")
cube <- array(c(values, -values), c(4, 5, 2), list(letters[1:4], points, c("x", "y")))
saveRDS(cube, "cube.rds")
saveRDS(aperm(cube, c(2, 1, 3)), "gait.rds")
saveRDS(ts(t(named), start = 400, deltat = 10), "series.rds")
by_rows <- t(values)
rownames(by_rows) <- points
saveRDS(by_rows, "row_names_only.rds")
double <- function(x) 2 * x
numbered <- data.frame(named, row.names = c(2L, 5L, 6L, 9L))
save(double, numbered, file = "workspace.RData")

twice <- cbind(data.frame(wavelength = points), setNames(as.data.frame(t(values)), c("a", "a", "b", "b")))
saveRDS(twice, "repeated_names.rds")
saveRDS(list(x = values, x = -values), "repeated_in_list.rds")
unnamed <- values
colnames(unnamed) <- points
saveRDS(data.frame(y = 1:4, NIR = I(unnamed), row.names = c(2L, 5L, 6L, 9L)), "frame_row_names.rds")
crossed <- named
names(dimnames(crossed)) <- c("", "")
saveRDS(as.table(crossed), "table.rds")
odd <- addNA(factor(c("a", NA)))
never <- as.Date(Inf)
save(named, odd, never, file = "odd_objects.RData")
saveRDS(data.frame(named, odd = as.Date(c(1, 2, 3, Inf), origin = "2020-01-01")), "odd_column.rds")
saveRDS(structure(t(values), index = points, class = "zoo"), "zoo.rds")
saveRDS(structure(list(coefs = t(values), basis = list(type = "bspline")), class = "fd"), "fd.rds")
saveRDS(aperm(cube, c(2, 3, 1)), "labels_last.rds")
saveRDS(array(cube, dim(cube), list(letters[1:4], NULL, NULL)), "only_labels.rds")
moments <- as.POSIXct("2020-01-01", tz = "UTC") + 0.25 * 0:4
saveRDS(data.frame(time = moments, t(named), row.names = NULL), "quarter_seconds.rds")
counted <- as.data.frame(values)
save(counted, points, file = "counted.rda")
negative <- named
colnames(negative) <- -(5:1)
saveRDS(data.frame(negative), "negative.rds")

# Vectors that R stores in a compact form, and classes that hide their values.
falling <- values
colnames(falling) <- 5:1
rownames(falling) <- c(100000L, 200000L, NA, 7L)
saveRDS(falling, "falling_names.rds")
long <- bit64::as.integer64(c("9007199254740993", "9007199254740995", NA, "-1"))
saveRDS(data.frame(named, id = long, check.names = FALSE), "long_ids.rds")
counts <- bit64::as.integer64(c(3e9, -1, NA, 5))
saveRDS(data.frame("1" = 1:4, "2" = counts, "3" = 4:1, check.names = FALSE), "long_counts.rds")
kind <- c(1, 1, 2, 2)
saveRDS(cbind(kind, values), "class_first.rds")
hours <- as.POSIXct("2020-01-01 22:00", tz = "America/New_York") + 3600 * 0:4
saveRDS(data.frame(time = hours, t(named)), "new_york.rds")
old_text <- named
rownames(old_text)[1] <- "Z\xfcrich"
saveRDS(old_text, "undeclared_encoding.rds", version = 2)
crowd <- list2env(c(setNames(as.list(1:1200), paste0("v", 1:1200)), list(spectra = named)))
save(list = ls(crowd), envir = crowd, file = "many_objects.RData")
