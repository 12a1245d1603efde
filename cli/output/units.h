// Quantities as people read them, to about three digits. They come back by value, to be used in
// place: printf("%s", as_duration(seconds).text).
#pragma once

struct figure {
    char text[32];
};

struct figure as_duration(double seconds); // 850 ns, 12.3 ms, 1.50 s
struct figure as_bytes(double bytes);      // 512 B, 3.25 MiB
struct figure as_count(double count);      // 1,234,567
struct figure as_number(double number);    // 0.0123, 45.6, 7,890
struct figure as_ratio(double ratio);      // 0.97, 12.3, 0.0042

// For round numbers on an axis, where room is short.
struct figure as_round_duration(double seconds); // 20 ms, 1.5 s
struct figure as_round_number(double number);    // 0.5, 2, 150k, 12.5M
