/* A call that is declared and not modelled. The HAL's source makes each into one that ends the run with its name. */
#ifndef LEDTWIN_ESP_ABSENT
#define LEDTWIN_ESP_ABSENT(result, name, parameters) result name parameters;
#endif
