#pragma once

// AddressSanitizer's shared runtime refuses to start behind another library, which might hide its
// malloc. Where none does, this turns that check off, for this process alone.
void let_address_sanitizer_start(void);
