#pragma once

// For a subreaper: kills and reaps its children, then the orphans that they leave it, and so on.
void end_descendants(void);
