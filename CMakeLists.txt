# Makes this checkout an ns-3 module when it sits at contrib/field-routing.

get_filename_component(folder_name ${CMAKE_CURRENT_SOURCE_DIR} NAME)
if(NOT COMMAND build_lib OR NOT folder_name STREQUAL "field-routing")
  message(
    FATAL_ERROR
      "Clone or link this checkout as contrib/field-routing of an ns-3 source tree, "
      "or build it on its own with its ./ns3 launcher."
  )
endif()

find_program(FIELD_ROUTING_CARGO cargo HINTS $ENV{HOME}/.cargo/bin)
if(NOT FIELD_ROUTING_CARGO)
  message(
    FATAL_ERROR
      "field-routing needs Rust's cargo: install it with rustup, or Debian's cargo-web."
  )
endif()

if(NS3_VER MATCHES "^3\\.([0-9]+)")
  set(ns3_minor ${CMAKE_MATCH_1})
else()
  set(ns3_minor 99) # ns-3-dev
endif()
if(ns3_minor LESS 37)
  message(FATAL_ERROR "field-routing needs ns-3.37 or later, not ${NS3_VER}.")
endif()

# The Rust half. Cargo runs on every build and decides for itself what is out of date.
set(bridge ${CMAKE_CURRENT_BINARY_DIR}/bridge)
set(bridge_archive ${bridge}/libfield_routing_bridge.a)
file(GLOB bridge_headers CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/cpp-bridge
     cpp-bridge/src/*.rs
)
list(REMOVE_ITEM bridge_headers src/lib.rs)
list(TRANSFORM bridge_headers PREPEND ${bridge}/include/field-routing-bridge/)
list(TRANSFORM bridge_headers APPEND .h)
add_custom_target(
  field-routing-cargo
  COMMAND ${CMAKE_COMMAND} -E env CARGO=${FIELD_ROUTING_CARGO}
          ${CMAKE_CURRENT_SOURCE_DIR}/tools/build-support/build-bridge.sh ${bridge} --quiet
  BYPRODUCTS ${bridge_archive} ${bridge_headers} ${bridge}/include/rust/cxx.h
  COMMENT "Building the Rust core of field-routing"
  VERBATIM
)
add_compile_definitions(FIELD_ROUTING_NS3_MINOR=${ns3_minor} FIELD_ROUTING_LOWPAN)

set(source_patterns ns3-module/model/*.cc ns3-module/helper/*.cc ns3-module/experiment/*.cc)
string(REPLACE ".cc" ".h" header_patterns "${source_patterns}")
set(glob_options CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR})
file(GLOB_RECURSE module_sources ${glob_options} ${source_patterns})
file(GLOB_RECURSE module_headers ${glob_options} ${header_patterns})
list(FILTER module_headers EXCLUDE REGEX "/detail/")
file(GLOB module_tests ${glob_options} ns3-module/test/*.cc)

# ns-3 reads this file as text to find our dependencies, so these get enabled along with us.
set(tests_and_examples_need ${libcsma} ${libflow-monitor} ${libinternet-apps} ${libpoint-to-point})

build_lib(
  LIBNAME field-routing
  SOURCE_FILES ${module_sources}
  HEADER_FILES ${module_headers}
  LIBRARIES_TO_LINK
    ${libaodv}
    ${libapplications}
    ${libdsdv}
    ${libdsr}
    ${libenergy}
    ${libinternet}
    ${liblr-wpan}
    ${libmobility}
    ${libolsr}
    ${libpropagation}
    ${libsixlowpan}
    ${libspectrum}
    ${libwifi}
  TEST_SOURCES ${module_tests}
)

set(module ${libfield-routing})
target_link_libraries(${module} PRIVATE ${bridge_archive} ${CMAKE_DL_LIBS})
target_compile_definitions(${module} INTERFACE FIELD_ROUTING_NS3_MINOR=${ns3_minor})
# What a static or single-library ns-3 links besides its modules.
set(ns3-external-libs "${bridge_archive};${CMAKE_DL_LIBS};${ns3-external-libs}" CACHE INTERNAL "")

# Before 3.43, a module's sources are compiled in an object library of their own.
foreach(target ${module} ${module}-obj ${module}-test)
  if(TARGET ${target})
    add_dependencies(${target} field-routing-cargo)
    target_include_directories(${target} PRIVATE ${bridge}/include)
  endif()
endforeach()
if(TARGET ${module}-test)
  target_link_libraries(${module}-test ${tests_and_examples_need})
  # ns-3.39 removed this module, so it is named in a way that ns-3 does not take for a dependency.
  if(wave IN_LIST ns3-all-enabled-modules)
    set(wave_variable libwave)
    target_link_libraries(${module}-test ${${wave_variable}})
    target_compile_definitions(${module}-test PRIVATE FIELD_ROUTING_WAVE)
  endif()
endif()
