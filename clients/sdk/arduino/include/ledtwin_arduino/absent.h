/* A method that is declared and not modelled. It links under a plain name, such as Wire_begin, for which the HAL has a
 * function that ends the run. A program's own definition of the method takes that function's place. */
#include <Arduino.h>
#ifndef LEDTWIN_METHOD
#define LEDTWIN_METHOD(name) __asm__(LEDTWIN_TEXT(__USER_LABEL_PREFIX__) #name)
#endif
