/* A module's parameters. Each takes the value of the property of its name, before the module loads. */
#include "private.h"

static struct kernel_param *parameters;

void ledtwin_add_parameter(struct kernel_param *parameter) {
    parameter->next = parameters;
    parameters = parameter;
}

static int set_parameter(const struct kernel_param *parameter, const char *text) {
    if (parameter->ops) return parameter->ops->set(text, parameter);
    if (!strcmp(parameter->type, "charp")) return *(const char **)parameter->arg = text, 0;
    long long value = 1; /* a bool needs no value */
    bool is_bool = !strcmp(parameter->type, "bool") || !strcmp(parameter->type, "_Bool");
    int error = is_bool && !*text ? 0 : kstrtoll(text, 0, &value);
    bool is_signed = !is_bool && parameter->type[0] != 'u' && strcmp(parameter->type, "byte");
    int bits = is_bool ? 1 : (int)(8 * parameter->size) - is_signed;
    if (error) return error;
    if ((value < 0 && !is_signed) || (bits < 63 && (value < 0 ? ~value : value) >> bits)) return -ERANGE;
    if (parameter->size == 1) *(u8 *)parameter->arg = (u8)value;
    if (parameter->size == 2) *(u16 *)parameter->arg = (u16)value;
    if (parameter->size == 4) *(u32 *)parameter->arg = (u32)value;
    if (parameter->size == 8) *(u64 *)parameter->arg = (u64)value;
    return 0;
}

void ledtwin_set_parameters(void) {
    for (const struct kernel_param *parameter = parameters; parameter; parameter = parameter->next) {
        const struct property *given = of_find_property(&ledtwin_root, parameter->name, NULL);
        if (given && set_parameter(parameter, given->text) < 0)
            ledtwin_fail("%s=%s: the module does not take that value", parameter->name, given->text);
    }
}
