#include "harness/exercise/patterns.h"

enum {
    OPEN = AT_START | AT_PAUSE,
    PROSE = OPEN | IN_PROSE,
    TEXT = PROSE | IN_QUESTION,
    ITEM = AT_START | IN_LIST,
    VERB = OPEN | IN_LIST | AFTER_STEP | IN_QUESTION, /* not in "a system to allocate 1M" */
    ANYWHERE = VERB | IN_PROSE
};

const Pattern patterns[] = {
    /* Labels and marks */
    {MEANS_NOTHING, AT_START,
     "first|firstly|second|third|fourth|both|initially|later|also|--|start / "
     "step NUMBER [ :|--|\\) ] / <section> NUMBER [ : ] / [ at ] t|T|time [ = ] TIME [ :|, ] / "
     "t0|t1|t2|t3|t4|t5|t6|t7|t8|t9|q1|q2|q3|q4|q5|q6|q7|q8|q9 ( : / END )"},
    {MEANS_NOTHING, AT_START,
     "NUMBER [ -- ] &( request|allocate|alloc !of|for / "
     "release|free|return|process|in|consider|assume|suppose / A WORD / <tag> !END / , WORD , ) "
     "/ !ID NUMBER &( WORD / END )"},
    {MEANS_NOTHING, ANYWHERE, "[ \\( ] NUMBER mark|marks|point|points|pts|p [ \\) ]"},
    {MEANS_NOTHING, AT_START | IN_QUESTION, "\\( NUMBER { + NUMBER } [ = NUMBER ] \\) [ : ] END"},
    {MEANS_UNKNOWN, AT_START, "\\( AMOUNT \\) END"},

    /* The sizes of the memory. If a request is misread as one, the two sizes clash in an error. */
    {MEANS_PROSE, TEXT,
     "( <least> { <on_size> } / block size / [ allocation ] unit|granularity / as small as / "
     "[ from AMOUNT ] down to / no|not [ block ( is / may|can be ) ] smaller|less than ) "
     "{ <be> } SMALLEST [ block|blocks ]"},
    {MEANS_PROSE, TEXT,
     "[ A ] SMALLEST ( <least> { block|blocks|size|allocation|unit } / block size )"},
    {MEANS_PROSE, PROSE,
     "block|blocks [ sizes ] [ range|ranging ] from SMALLEST [ up ] to LARGEST"},
    {MEANS_PROSE, TEXT, "<most> { <on_size> } { <be> } LARGEST"},
    {MEANS_PROSE, TEXT,
     "header|headers|overhead [ size ] { <be> } HEADER / "
     "[ A ] HEADER [ of ] header|headers|overhead"},
    {MEANS_PROSE, TEXT,
     "page|pages|frame|frames [ size ] { <be> } PAGE / [ A ] PAGE page|pages|frames [ size ]"},
    {MEANS_PROSE, PROSE,
     "( base [ address ] / start|starting address ) { <be> } BASE / "
     "( <store> / it ) &starts|begins <origin> / !at <origin> &( END / ,|\\)|and|with )"},
    {MEANS_PROSE, TEXT,
     "[ A / one ] { <kind> } <memory> [ \\( { WORD } \\) ] [ of ] { <kind> } <store> "
     "{ [ of ] { <kind> } <store> } [ is|are allocated <by_buddy> ] [ <origin> ] !size"},
    {MEANS_PROSE, TEXT,
     "[ A / one ] { <kind> } [ size|amount of [ A / the ] { <kind> } ] <store> { <store> / "
     "<kind> / <be> / size|capacity|has|with|starts|as|that|available|consists|\\( } <memory> "
     "[ <origin> ] !<other_size>"},
    {MEANS_PROSE, TEXT,
     "( has|have|manages|managing|contains|total|size|initially|available / system|allocator "
     "with|of|, / there is|are ) { <kind> / <be> / size|amount } <memory> [ <origin> ] "
     "!<other_size>"},
    {MEANS_PROSE, PROSE,
     "&( AMOUNT of AMOUNT ) <memory> / "
     "[ A ] <memory> ( [ in|is ] total|available|free / buddy system|allocator / is allocated "
     "<by_buddy> )"},
    {MEANS_PROSE, PROSE, "[ A / one ] { <kind> } block of order ORDER"},
    {MEANS_PROSE, PROSE, "in UNIT !WORD"},
    {MEANS_PROSE, TEXT, "size|sizes|numbers|values { are|is|given|\\( } in UNIT"},

    /* Requests */
    {MEANS_REQUEST, VERB,
     "[ <someone> ] <ask> [ , ] <size> [ for|to|by|from|as <who> / <tag> &( END / ,|and|then ) / "
     "\\( <tag> \\) ]"},
    {MEANS_REQUEST, VERB,
     "<ask> [ memory|block ] [ ,|\\(|for|from|by|to ] ( <who> / <name> / ID &( !NUMBER AMOUNT / "
     ": ) ) [ <is> ] <size> [ \\) ]"},
    {MEANS_REQUEST, VERB, "request ( <tag> / [ # ] ID ) [ :|-- ] <ask> <size>"},
    {MEANS_REQUEST, ANYWHERE,
     "<whos> [ :|-- / , &( <ask> , ) / arrives|arrive [ and|, ] ] [ EACH ] [ then|now|next|has ] "
     "( <ask> / makes A request / is allocated ) [ , ] <sizes>"},
    {MEANS_REQUEST, ANYWHERE,
     "<someone> [ then|now ] <ask> <size> / "
     "COUNT <holders> <ask> &( AMOUNT <and> AMOUNT ) <sizes>"},
    {MEANS_REQUEST, OPEN | IN_LIST,
     "<name> ( requests !of|for / needs|requires|asks|wants ) <size>"},
    {MEANS_REQUEST, ANYWHERE,
     "( <tag> / <name> ) = <ask> <size> / void|char|int [ * ] <name> = <ask> <size>"},
    {MEANS_REQUEST, ANYWHERE,
     "[ A / the|another ] [ new|memory|first|next|successive ] [ allocation ] "
     "request|requests|allocation|allocations [ arrives|comes|is / is made ] ( of|for / "
     "to allocate ) <size> [ \\( <tag> \\) ]"},
    {MEANS_REQUEST, OPEN | IN_QUESTION,
     "<holders> of <size> / <who> of <size> &( is loaded ) / "
     "blocks of <sizes> are allocated|requested"},
    {MEANS_REQUEST, ANYWHERE,
     "( A / the|another ) SIZE [ memory ] request|allocation|process|job / "
     "<size> is|are [ then ] requested [ by <who> ]"},
    {MEANS_REQUEST, VERB,
     "<size> is|are [ then ] allocated [ to|for <who> ] / "
     "( <who> / A <holder> ) [ of|with ] <size> arrives / A SIZE <holder> arrives / "
     "SIZE request &END"},
    {MEANS_REQUEST, VERB,
     "<ask> { the|kernel|memory } ( requests|blocks|chunks / <holders> ) [ of|for ] <size>"},
    {MEANS_REQUEST, ANYWHERE,
     "( requests / allocation|allocations of / <holders> ) <who> [ <is> ] <size>"},
    {MEANS_REQUEST, ANYWHERE,
     "[ <ask> ] COUNT { <kind> / memory|successive|consecutive } "
     "[ requests|request|allocations|blocks|block|chunks|processes|jobs ] [ EACH ] of|for "
     "[ size|sizes ] <sizes>"},
    {MEANS_REQUEST, ANYWHERE,
     "[ <ask> ] COUNT SIZE requests|allocations / <ask> COUNT SIZE block|blocks|chunks"},
    {MEANS_REQUEST, ANYWHERE,
     "COUNT <holders> ( EACH <ask> <size> / <ask> <size> EACH / [ \\(|,|namely|: ] <whos> "
     "[ \\)|, ] [ EACH ] <ask> <sizes> )"},
    {MEANS_REQUEST, VERB,
     "[ <who> [ <is> ] ] + SIZE [ \\( <tag> \\) ] / + <tag> [ <is> ] <size> / "
     "a ( ID / TAG ) SIZE END"},
    {MEANS_REQUEST, IN_QUESTION | AT_PAUSE, "request|allocating <tag>"},

    /* Releases */
    {MEANS_RELEASE, VERB,
     "!<vacant> [ <someone> / request NUMBER [ :|-- ] ] <free> [ of|,|\\( ] ( [ <block_of> ] "
     "<held> [ 's [ memory|block ] ] [ [ <is> ] <size> ] / <name> [ [ <is> ] <size> ] / # ID / "
     "[ the ] [ request|allocation ] <size> [ request|allocation / from|of <who> / \\( <tag> \\) "
     "] ) [ \\) ]"},
    {MEANS_RELEASE, ANYWHERE,
     "[ <block_of> ] <held> { <and> <held> } [ \\( SIZE \\) ] [ then|now ] ( <freed> / "
     "<end> [ and <free> <its> / [ the ] memory|system ] / <free> [ <its> / <size> ] / "
     "gives <its> back )"},
    {MEANS_RELEASE, AT_START,
     "<who> ,|:|-- ( <free> / <end> ) [ [ , ] <size> ] END / end|exit|finish [ of ] <who>"},
    {MEANS_RELEASE, ANYWHERE,
     "<name> ( <freed> / terminates|ends|exits|finishes ) / "
     "[ the ] [ request|allocation of|for ] <size> { <and> <size> } [ request|allocation ] "
     "<freed>"},
    {MEANS_RELEASE, VERB,
     "<free> [ the ] SIZE { <and> SIZE } blocks|requests|allocations / "
     "the SIZE { <and> SIZE } blocks <freed>"},
    {MEANS_RELEASE, VERB, "[ <who> [ <is> ] ] - SIZE / f ( ID / TAG ) END"},

    /* Steps without a verb, and what may stand behind a step */
    {MEANS_ITEM, ITEM | AFTER_STEP, "<who> [ <is> ] <size>"},
    {MEANS_ITEM, ITEM,
     "!memory <size> [ for <who> / [ request ] = <tag> / \\( <tag> \\) ] / <name> : <size> / "
     "<held> &( END / ,|and|then|: )"},
    {MEANS_NOTHING, AFTER_STEP,
     "[ , ] ( order NUMBER / respectively / [ \\( ] in [ this|that|the ] [ given ] "
     "order|sequence [ \\) ] ) / <by_buddy> / arrive|arrives|follow|follows|go|goes|come|comes / "
     "[ now ] is|are|be { then|now } made|received|issued|served|satisfied|allocated|placed|"
     "handled|loaded|started / placed|served|satisfied / come|comes in"},
    {MEANS_PROSE, AFTER_STEP, "from|in|with &( A / the )"},

    /* What joins clauses */
    {MEANS_PAUSE, ANYWHERE,
     ",|and|then|next|now|finally|&|\\) / followed by / after that|this|which / "
     "suppose|assume|given [ that ]"},
    {MEANS_PAUSE, PROSE | IN_LIST | IN_QUESTION, "\\("},
    {MEANS_COLON, ANYWHERE, ":"},
    {MEANS_AFTER, TEXT, "after|when|once / following &( <ask> <tag> / <free> <tag> )"},
    {MEANS_IF, TEXT, "if|assuming"},
    {MEANS_EVERY, TEXT,
     "step STEP / "
     "( each|every / all [ the / COUNT ] ) [ memory ] [ allocation ] "
     "[ <ask> [ and|or|\\/ <free_noun> ] / <free_noun> ] / "
     "COUNT &( [ memory|allocated ] requests|allocations|blocks|buddies|halves|steps / "
     "<holders> )"},

    /* Headings */
    {MEANS_REQUESTS, PROSE,
     "( requests|allocations / <holders> ) [ [ , ] [ \\( ] in UNIT [ \\) ] ] / "
     "request|allocate|alloc|sizes &( : / the following / these )"},
    {MEANS_REQUESTS, IN_QUESTION,
     "following|these { sequence|of|memory|allocation } ( requests|allocations / <holders> ) "
     "[ \\( in UNIT \\) ] / requests &:"},
    {MEANS_RELEASES, TEXT,
     "following|these [ memory ] releases|deallocations|frees / releases|deallocations &END / "
     "( <free> / <freed> ) { the|following|these|memory|blocks|processes|requests|in|this|order "
     "} &:"},
    {MEANS_BOTH, TEXT,
     "[ following|these { sequence|of|memory } ] ( <ask> / allocated ) [ \\( + \\) ] and|or|\\/ "
     "( <free_noun> / <freed> / free|frees|deallocates ) [ requests ]"},

    /* Questions */
    {MEANS_QUESTION, OPEN | IN_LIST,
     "what|how|why|show|showing|draw|explain|describe|calculate|compute|find|determine|give|"
     "state|list|indicate|illustrate|sketch|trace|identify|justify|compare|discuss|say|modify|"
     "depict|write|fill|simulate|demonstrate|comment|report|update|walk / "
     "answer|complete &the|all|each / "
     "where|which &( does|do|will|would|block|blocks|frames|pages|of|merges|request|requests|"
     "order )"},
    {MEANS_QUESTION, AT_START, "where|which &is|are"},
    {MEANS_QUESTION, AFTER_STEP,
     "( gets|receives / is allocated|given / is satisfied|served with|by / "
     "will be allocated|given ) A block of [ size ] [ : ] END"},
    {MEANS_YES_OR_NO, OPEN | IN_LIST,
     "can|could|will|would|does|do|did|is|are|was|has|have &( { WORD / AMOUNT / ,|\\(|\\)|\\/|= "
     "} QUERY )"},
    {MEANS_TREE, TEXT, "tree|trees"},
    {MEANS_PROSE, IN_QUESTION,
     "the|many AMOUNT [ free ] block|blocks|buddy|remains / "
     "address|offset AMOUNT [ with|of size AMOUNT ] / many requests|allocations"},

    /* Rules that memtest follows too */
    {MEANS_NEWEST, PROSE,
     "tie [ <is> ] newest / lifo / "
     "most recently freed|released [ block is used|taken|chosen first ] / "
     "freed|released blocks { are|added|put|go|to|at|the } front|head / "
     "last freed|released block / block [ that was ] freed|released ( last / most recently )"},
    {MEANS_LOWEST, PROSE,
     "tie [ <is> ] lowest / <take> the [ free ] block with|at the lowest address"},
    {MEANS_PROSE, TEXT,
     "<take> { the|its|block|buddy|one|free|with|at|from } <low> [ first ] / "
     "<low> is|are [ always ] chosen|used|taken|allocated|selected|preferred [ first ] / "
     "smallest &( power|free|available|suitable|possible|block )"},
    {MEANS_PROSE, TEXT,
     "power|powers of [ -- ] two|2 / two &( equal|buddies|halves ) / in|into half|halves / "
     "cannot be satisfied|served|allocated|met"},
    {MEANS_PROSE, ANYWHERE,
     "no|without [ memory ] { metadata|header|headers|overhead|compaction|relocation|"
     "deallocation|deallocations|release|releases } &( END / ,|and|occur|occurs ) / "
     "no memory is used|allocated / "
     "ignore|ignoring { any|all|the|block } metadata|header|headers|overhead|bookkeeping "
     "[ overhead ]"},
    {MEANS_PROSE, TEXT,
     "[ when|if|once ] A block|buddy <freed> / freed|released blocks|buddies / "
     "on|upon release|deallocation / all free &( END / , ) / <vacant> / free &block"},
    {MEANS_PROSE, IN_PROSE | IN_QUESTION,
     "free &( memory / END / , ) / "
     "is|are|be|remains|remain|initially|completely|entirely|also|both|the|one free / at the end"},

    /* Other words. In a question, and before the first step, they may be unknown. */
    {MEANS_PROSE, TEXT,
     "<aside> / <plain> / A &( AMOUNT / WORD ) !( requests|needs|is|and ) / "
     "request|allocation|block|process &WORD"},
    {MEANS_PROSE, IN_QUESTION,
     "<ask> / <holder> / <holders> / <free_noun> &( END / ,|and ) / is returned / "
     "without freeing|releasing <who> { ,|and|or <who> } / <vacant> / free list|lists|blocks / "
     "=|+|\\/"},
    {MEANS_EVERY, IN_QUESTION,
     "!( <rule> / header|headers|overhead|half / first fit / no|not|never|without { WORD } "
     "<merge> ) <loaded>"},
    {MEANS_UNKNOWN, TEXT,
     "!<reserved> !( TAG ( <ask> / <is> [ + ] AMOUNT / -- UNIT ) ) WORD / <ask> !END / "
     "<holder> / \\/"},
    {MEANS_NOTHING, 0, NULL},
};

const Phrase phrases[] = {
    {"ask", "request|requests|requested|requesting|req|allocate|allocates|allocating|allocation|"
            "allocations|alloc|malloc|kmalloc|need|needs|require|requires|ask|asks|wants|arrives|"
            "reserve|reserves|demand|demands"},
    {"free", "release|releases|releasing|rel|return|returns|free|frees|freeing|kfree|deallocate|"
             "deallocates|deallocating|deallocation|dealloc|delete|remove|removing|terminate"},
    {"free_noun", "release|releases|return|returns|frees|deallocation|deallocations"},
    {"freed", "[ is|are|gets / has|have [ been ] ] [ then|now ] "
              "released|freed|returned|deallocated|removed|terminated|finished|done|completed / "
              "is complete"},
    {"end",
     "terminate|terminates|exit|exits|finish|finishes|end|ends|complete|completes|leave|leaves|"
     "departs|dies"},
    {"merge", "merge|merges|merged|merging|coalesce|coalesced|coalescing"},
    {"take",
     "use|uses|using|keep|keeps|take|takes|choose|chooses|pick|picks|prefer|select|allocate|"
     "allocates"},
    {"low",
     "( low|lower|lowest|left|leftmost / left most ) "
     "{ starting|suitable|free|available|address|addressed|addresses|half|buddy|block|one }"},

    {"holder", "process|job|program|task|thread|id"},
    {"holders", "processes|jobs|programs|tasks"},
    {"tag",
     "!<reserved> !( t = ) !( A request !AMOUNT ) !( a !( <ask> / <end> / is|and ) WORD ) TAG"},
    {"name", "!<reserved> !( A request ) !system|allocator|they|them|answer|hint NAME"},
    {"who",
     "<tag> / [ A / the ] [ new ] ( <holder> / <holders> ) ( <tag> / <name> / [ #|-- ] ID ) / "
     "# ID / [ the ] NTH ( <holder> / one )"},
    {"whos", "<who> { <and> <who> }"},
    {"held", "<who> / request|allocation|block|memory ( <tag> / [ # ] ID ) / "
             "the NTH [ request|allocation|block ] / NTH &END"},
    {"someone", "[ A / the|another|your|our ] [ new|user ] ( <holder> / "
                "kernel|application|driver|user|client ) / we|you|another|it"},
    {"block_of", "[ the ] memory|block [ allocated|held|used|requested ] of|for|to|by|from"},
    {"its", "[ all ] its|their [ memory|block|blocks|space ] / [ the ] memory"},
    {"and", ", / and|& / , and"},
    {"is", ":|=|--|,|of|for|with"},
    {"be", "is|of|are|:|=|--|be / A"},

    {"size", "[ for|with ] ( [ A / another ] { contiguous|further|new|memory|block|chunk|request|"
             "requirement } [ of ] [ size|sizes [ :|=|of ] ] ( SIZE / \\( SIZE \\) / \\( SIZE ) ) "
             "!( AMOUNT / requests|allocations|blocks|processes / of AMOUNT ) "
             "[ [ of ] { contiguous|memory|block|chunk|space|data|ram } ]"},
    {"sizes", "<size> { <and> <size> } [ EACH ]"},
    {"memory",
     "MEMORY [ \\( [ = ] MEMORY { = MEMORY } \\) / ( of [ size ] / , each [ of ] ) PAGE [ each ] "
     "]"},
    {"store", "memory|mem|ram|heap|arena|pool|segment|region|space|zone|area|slab|chunk|block / "
              "address space"},
    {"kind",
     "total|initial|initially|physical|main|available|free|contiguous|single|usable|unallocated|"
     "unused|empty|buddy|kernel|large"},
    {"origin",
     "[ , ] [ starting|starts|beginning|begins|located ] at|from [ physical|base|byte|memory ] "
     "( address|offset BASE / &( 0 / AMOUNT END ) BASE ) [ to AMOUNT ]"},
    {"by_buddy", "using|with|by|via|under|in [ A / the ] [ binary ] buddy "
                 "{ system|memory|allocation|allocator|algorithm|scheme|method|technique }"},
    {"least", "smallest|minimum|minimal|min|basic|least"},
    {"most", "largest|maximum|max|biggest"},
    {"on_size",
     "block|blocks|size|unit|chunk|partition|of|a|memory|allocation|allocatable|possible|allowed "
     "/ that can be allocated"},
    {"other_size", "page|pages|frames|blocks|header|headers / <least> / block size"},
    {"section", "exercise|problem|question|example|tutorial|homework|assignment|quiz|lab|week"},
    {"aside", "( <section> / figure|fig|table|section|chapter|lecture|slide ) NUMBER / "
              "part \\( WORD \\) / q1|q2|q3|q4|q5|q6|q7|q8|q9 !( <is> / <ask> / AMOUNT )"},

    {"small",
     "the|an|of|for|by|to|as|at|in|into|on|with|from|is|are|be|been|has|have|it|its|that|this|"
     "these|those|which|where|there|we|you|and|or|then|now|next|also|memory|block|blocks|size|"
     "sizes"},
    {"plain",
     "<small> / "
     "consider|let|let's|'s|us|suppose|assume|imagine|simple|following|follows|below|shown|"
     "similar|guide|example|scenario|situation|statement|system|systems|computer|machine|"
     "operating|os|linux|kernel|buddy|buddies|binary|allocator|algorithm|scheme|method|technique|"
     "strategy|policy|management|manager|manage|manages|managed|managing|use|uses|used|using|"
     "employs|implements|applies|apply|perform|run|work|through|serve|serves|served|service|"
     "handle|handles|handled|process|processed|receive|receives|received|arrive|arrives|arriving|"
     "come|comes|made|issued|occur|occurs|allocated|allocates|allocation|satisfy|satisfied|"
     "fulfill|successfully|start|starts|starting|begins|initial|initially|empty|available|total|"
     "physical|main|contiguous|single|heap|pool|region|segment|space|sequence|sequentially|"
     "series|stream|set|order|operations|events|steps|step|stage|round|rounding|rounds|rounded|"
     "up|nearest|split|splits|splitting|divided|equal|fits|fit|can|accommodate|hold|necessary|"
     "needed|possible|whenever|immediately|always|so|any|internal|external|fragmentation|dynamic|"
     "successive|operation|--|, / <merge> / usable|unallocated|unused"},
    {"loaded",
     "not|no|never|none|nor|nobody|nothing|don|doesn|isn|'t|cannot|without|except|unless|until|"
     "instead|only|but|before|after|when|once|if|each|every|all|both|same|other|others|remaining|"
     "rest|first|last|previous|earlier|half|double|quarter|more|less|extra|times|sorted|top|"
     "right|high|header|headers|overhead|reserved|full|occupied|busy|already|partly|partially|"
     "ignore|ignoring|front|worst|wait|waits|queued|postponed / end of [ the ] memory / COUNT / "
     "NTH / <least> / <most> / <rule>"},
    {"rule",
     "fibonacci|weighted|lazy|deferred|delayed|upper|highest|higher|rightmost|recently|lifo|fifo|"
     "reverse / <again>"},
    {"again", "twice|thrice|again|repeat|repeated"},
    {"break", "solution|solutions|example|exercise|reset / answer|answers ( END / : )"},
    {"reserved", "<loaded> / <small> / <ask> / <free> / <freed> / <holder> / <holders> / "
                 "terminates|exit|exits|finish|finishes|ends|completes|departs|dies|quit|another"},
    {"vacant", "free list|lists|blocks|buddy|buddies|space|area|areas !( : / AMOUNT / <tag> )"},
    {"verb", "<ask> / !( <vacant> / free block|blocks|list|lists ) <free> / <freed> / "
             "terminates|exits|finishes|departs"},
    {"ours", "AMOUNT / TAG -- UNIT / <most> / "
             "half|occupied|ignore|ignoring|fit|front|wait|waits|queued|postponed / "
             "right half|buddy|block / COUNT equal / end of [ the ] memory / <verb> / <rule> / "
             "!id <holder> / <holders> / allocated / <loaded> { WORD } ( <merge> / : ) / "
             "<merge> { WORD } no|not|never"},
    {NULL, NULL},
};
