# An extractor with no Python in it: perl tracker.pl [--set KEY=VALUE]... IN.wav OUT.csv
use strict;
use warnings;

my %setting = (floor_hz => 70, ceiling_hz => 450);
while (@ARGV > 2 && shift(@ARGV) eq '--set') {
    my ($key, $value) = split /=/, shift(@ARGV), 2;
    die "unknown setting $key\n" unless exists $setting{$key};
    $setting{$key} = $value;
}
my ($wav, $csv) = @ARGV;
if (-f $csv && -s _) {
    open my $old, '<', $csv or die "cannot read $csv: $!\n";
    die "$csv is not a track, and would be replaced by one\n" unless <$old> =~ /^time_s,f0_hz/;
}

# pitchgauge always sends 24-bit mono PCM with a 44-byte header.
open my $in, '<:raw', $wav or die "cannot read $wav: $!\n";
my ($rate, $data) = unpack 'x24 V x12 V/a', do { local $/; <$in> };

# Averaging down to about 4 kHz keeps the search quick. The top 16 bits of each sample are enough.
my $factor = int($rate / 4000);
my @low;
for my $block (0 .. int(length($data) / 3 / $factor) - 1) {
    my $sum = 0;
    $sum += $_ for unpack '(x s<)*', substr $data, 3 * $factor * $block, 3 * $factor;
    push @low, $sum;
}
my $low_rate = $rate / $factor;
my $longest  = int($low_rate / $setting{floor_hz}) + 1;
my $shortest = int($low_rate / $setting{ceiling_hz});

# From 0 for a perfect period to about 1 for none, centred on the same sample at every lag.
sub difference {
    my ($centre, $lag) = @_;
    my ($apart, $energy) = (0, 1);
    my $first = $centre - int(($longest + $lag) / 2);
    for my $index ($first .. $first + $longest) {
        my ($now, $later) = @low[$index, $index + $lag];
        $apart  += ($now - $later)**2;
        $energy += $now**2 + $later**2;
    }
    return $energy > 1 ? $apart / $energy : 1;
}

# The first clear dip, placed between lags by a parabola; 0 if there is none.
sub f0_hz {
    my ($centre) = @_;
    my ($before, $here) = map { difference($centre, $_) } $shortest - 1, $shortest;
    for my $lag ($shortest .. $longest) {
        my $after = difference($centre, $lag + 1);
        if ($here < $before && $here <= $after) {
            my $shift = ($before - $after) / (2 * ($before - 2 * $here + $after));
            return $low_rate / ($lag + $shift) if $here - $shift * ($before - $after) / 4 < 0.1;
        }
        ($before, $here) = ($here, $after);
    }
    return 0;
}

open my $out, '>', $csv or die "cannot write $csv: $!\n";
print $out "time_s,f0_hz\n";
for (my $centre = $longest + 1; $centre < @low - $longest - 2; $centre += int($low_rate / 100)) {
    printf $out "%.6f,%.4f\n", ($centre + 0.5) / $low_rate, f0_hz($centre);
}
close $out or die "cannot write $csv: $!\n";
