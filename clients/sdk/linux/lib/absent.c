/* What the headers declare and nothing models. A call of one ends the run, unless the program defines it. */
#include <ledtwin_host.h>

LEDTWIN_ABSENT(pinctrl_lookup_state) LEDTWIN_ABSENT(pinctrl_select_state) LEDTWIN_ABSENT(regulator_set_voltage)
LEDTWIN_ABSENT(regulator_get_voltage) LEDTWIN_ABSENT(regulator_set_current_limit) LEDTWIN_ABSENT(pm_runtime_enable)
LEDTWIN_ABSENT(pm_runtime_disable) LEDTWIN_ABSENT(pm_runtime_get_sync) LEDTWIN_ABSENT(pm_runtime_resume_and_get)
LEDTWIN_ABSENT(pm_runtime_put) LEDTWIN_ABSENT(pm_runtime_put_sync) LEDTWIN_ABSENT(enable_irq_wake)
LEDTWIN_ABSENT(disable_irq_wake) LEDTWIN_ABSENT(of_parse_phandle) LEDTWIN_ABSENT(of_find_node_by_name)
LEDTWIN_ABSENT(of_find_compatible_node) LEDTWIN_ABSENT(devm_platform_ioremap_resource) LEDTWIN_ABSENT(readl)
LEDTWIN_ABSENT(writel) LEDTWIN_ABSENT(copy_from_user) LEDTWIN_ABSENT(copy_to_user) LEDTWIN_ABSENT(platform_get_resource)
LEDTWIN_ABSENT(devm_ioremap) LEDTWIN_ABSENT(devm_clk_get) LEDTWIN_ABSENT(clk_prepare_enable)
LEDTWIN_ABSENT(clk_disable_unprepare) LEDTWIN_ABSENT(clk_get_rate) LEDTWIN_ABSENT(register_reboot_notifier)
LEDTWIN_ABSENT(unregister_reboot_notifier)
