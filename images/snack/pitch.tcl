# Prints a line for each frame: f0, voicing, level and the peak of the correlation.
package require sound
lassign $argv wav floor_hz ceiling_hz step_s window_s
sound take -load $wav
puts [join [take pitch -method esps -minpitch $floor_hz -maxpitch $ceiling_hz -framelength $step_s -windowlength $window_s] \n]
